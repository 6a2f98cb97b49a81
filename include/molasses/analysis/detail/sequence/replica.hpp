#pragma once

// One independent group of weighted atoms on its way through a sequence.

#include <molasses/analysis/detail/sequence/piece.hpp>
#include <molasses/analysis/sequence_result.hpp>
#include <molasses/splitter/detail/weight_windows.hpp>

#include <map>

namespace molasses::detail {

/// Its size grows only as the logarithm of the largest count.
class photon_histogram {
public:
    void add(double photons, double stayed, double left) {
        const double index = photons < 200 ? std::max(photons, 0.0) : 200 * (1 + std::log(photons / 200));
        photon_share& bin = bins_[std::lround(index)];
        bin = {bin.photons + photons * (stayed + left), bin.stayed + stayed, bin.left + left};
    }
    void add(const photon_histogram& other) {
        for (const photon_share& bin : other.scaled_to(1, 1)) {
            add(bin.photons, bin.stayed, bin.left);
        }
    }

    [[nodiscard]] std::vector<photon_share> scaled_to(double stayed, double left) const {
        std::vector<photon_share> all;
        for (const auto& [index, bin] : bins_) {
            if (bin.stayed + bin.left > 0) {
                all.push_back({bin.photons / (bin.stayed + bin.left), stayed * bin.stayed, left * bin.left});
            }
        }
        return all;
    }

    void keep(archive& bytes) { bytes(bins_); }

private:
    std::map<long, photon_share> bins_; ///< with the weighted sum of the photons
};

/// The sums over a replica's weights, which add up to 1.
struct replica_sums {
    double left = 0;         ///< over the lip
    double left_on_grid = 0; ///< the part of that which its stratum alone can see
    double leaked = 0;       ///< to dark levels
    double hopped = 0;
    double returned = 0;
    double gone = 0;
    double distance = 0;     ///< times the weight that hopped
    double lost_photons = 0; ///< times the weight that left or leaked
    photon_histogram photons{};
    photon_histogram exposures{};

    void keep(archive& bytes) {
        bytes(left, left_on_grid, leaked, hopped, returned, gone, distance, lost_photons, photons, exposures);
    }
};

/// What holds for all atoms in an interval.
struct interval_rules {
    bool imaged = false;
    bool follows_hops = false; ///< from site to site
    double leak = 0;           ///< the share of the photons after which an atom is dark
    bool is_released = false;  ///< no trap will hold the atoms again, so none is said to leave one
};

class replica {
public:
    std::size_t stratum;
    std::vector<weighted_atom> atoms;
    replica_sums sums;

    /// `first` must outlive it, or last until it has passed on. The light is at `turns` of its period, or anywhere in
    /// that if it `drifts`.
    template <class Start>
    replica(const piece& first, const Start& start, std::size_t count, std::size_t its_stratum, double turns,
            bool drifts, stream_id stream)
        : stratum(its_stratum), now_(&first), random_(stream) {
        std::vector<handed_atom> drawn;
        const double offset = random_.uniform();
        for (std::size_t n = 0; n < count; ++n) {
            auto [one, weight] = start.draw(random_);
            const double spread = first.is_on_grid ? 0 : static_cast<double>(n) / static_cast<double>(count);
            const double lead = drifts ? offset + spread : 0;
            one.turns = turns + lead;
            one.stratum = stratum;
            drawn.push_back(std::move(one));
            atoms.push_back({.weight = weight, .lead = lead});
        }
        walkers_ = first.load(drawn, random_);
        begin_anew();
    }

    /// Forgets the photons so far, and the atoms that have left.
    void begin_anew() {
        remove_if([](const weighted_atom& one) { return one.has_left; });
        if (atoms.empty()) {
            throw bad_input("the atoms leave before they reach the steady state that they are to start in",
                            "start.steady");
        }
        double sum = 0;
        for (const weighted_atom& one : atoms) {
            sum += one.weight;
        }
        for (weighted_atom& one : atoms) {
            one = {.weight = one.weight / sum, .lead = one.lead};
        }
        sums = {};
    }

    void pass_to(const piece& next) {
        if (!next.take_over(*walkers_, *now_, random_)) {
            if (next.is_on_grid) { // which has no room for the others
                count_unbound(next.trap, false);
            }
            std::vector<handed_atom> handed;
            for (std::size_t n = 0; n < atoms.size(); ++n) {
                handed.push_back(now_->unload(*walkers_, n, random_));
                handed.back().stratum = stratum;
            }
            walkers_ = next.load(handed, random_);
        }
        now_ = &next;
    }

    void set_phases(double turns) { now_->set_phases(*walkers_, atoms, turns); }
    void read() { now_->read(*walkers_, atoms); }

    /// Goes on for the piece's prepared time.
    void advance(const interval_rules& rules) {
        now_->advance(*walkers_, atoms);
        for (weighted_atom& one : atoms) {
            if (!one.has_left) {
                count_interval(one, rules);
            }
        }
        if (rules.follows_hops && std::ranges::any_of(atoms, &weighted_atom::has_left)) {
            read();
        }
        remove_if([&](const weighted_atom& one) {
            return one.has_left && (!rules.follows_hops || meets_fate(one, caught_below));
        });
    }

    /// Those that `trap` does not bind have left, and those that had left meet their fates.
    void count_unbound(const mean_trap& trap, bool follows_hops) {
        now_->take_unbound(*walkers_, atoms);
        read();
        const tilted_well tilt = now_->is_on_grid ? tilted_well{} : trap.setup.tilt();
        for (weighted_atom& one : atoms) {
            if (now_->is_on_grid && one.last.escape_probability < 1) {
                count_escape(give_up(one, one.last.escape_probability));
            } else if (!one.has_left && (now_->is_on_grid || !trap.binds(one.reading, tilt))) {
                leave(one);
            }
            if (one.has_left) {
                one.last.score = trap.score(one.reading);
                sums.gone += follows_hops && meets_fate(one, 1) ? 0 : one.weight;
            }
        }
        remove_if([](const weighted_atom& one) { return one.has_left; });
    }

    /// Counts all that are still there.
    void finish() {
        read();
        for (const weighted_atom& one : atoms) {
            sums.photons.add(one.photons, one.weight, 0);
            sums.exposures.add(one.expected, one.weight, 0);
        }
    }

    void add_weights(const weight_windows& windows, weight_windows::weights& held) const {
        for (const weighted_atom& one : atoms) {
            held[bin_of(windows, one)] += one.weight;
        }
    }

    /// Splits the atoms that are over twice as heavy as `wanted`, and merges those of under half, in pairs.
    void resample(const weight_windows& windows, const weight_windows::weights& wanted) {
        std::vector<std::optional<std::size_t>> light(wanted.size());
        const std::size_t count = atoms.size();
        for (std::size_t n = 0; n < count; ++n) {
            const std::size_t bin = bin_of(windows, atoms[n]);
            const double share = atoms[n].weight / wanted[bin];
            if (share >= 2 && !atoms[n].has_left) {
                split(n, static_cast<int>(std::min(share, 8.0)));
            } else if (share < 0.5) {
                const std::size_t kept = light[bin] ? merge(*light[bin], n) : n;
                light[bin] = atoms[kept].weight < wanted[bin] / 2 ? std::optional(kept) : std::nullopt;
            }
        }
        remove_if([](const weighted_atom& one) { return one.weight == 0; });
    }

    void keep(archive& bytes) {
        bytes(atoms, sums, random_);
        now_->keep(*walkers_, bytes);
    }

private:
    static constexpr double caught_below = 0.5; ///< in the score
    static constexpr double farthest = 30;      ///< in sites

    [[nodiscard]] std::size_t bin_of(const weight_windows& windows, const weighted_atom& one) const {
        return windows.bin_of(one.last.score, one.last.energy / now_->trap.site.depth, one.has_left);
    }

    void count_interval(weighted_atom& one, const interval_rules& rules) {
        if (rules.imaged) {
            one.photons += one.last.photons;
            one.expected += one.last.expected;
        }
        if (rules.leak > 0) {
            sums.leaked += give_up(one, -std::expm1(-rules.leak * one.last.expected));
        }
        if (one.last.leaks_slowly) {
            count_escape(give_up(one, one.last.escape_probability));
        }
        if (one.last.escaped && (!rules.is_released || now_->is_on_grid)) {
            leave(one);
        }
    }

    /// This much of its weight has had all its photons.
    void count_lost(const weighted_atom& one, double weight) {
        sums.lost_photons += weight * one.photons;
        sums.photons.add(one.photons, 0, weight);
        sums.exposures.add(one.expected, 0, weight);
    }

    /// Returns the weight that it loses.
    double give_up(weighted_atom& one, double share) {
        const double weight = share * one.weight;
        count_lost(one, weight);
        one.weight -= weight;
        return weight;
    }

    void count_escape(double weight) {
        sums.left += weight;
        sums.left_on_grid += now_->is_on_grid ? weight : 0;
    }

    void leave(weighted_atom& one) {
        one.has_left = true;
        count_escape(one.weight);
        count_lost(one, one.weight);
    }

    /// Counts an atom that has left, if it is caught or gone.
    bool meets_fate(const weighted_atom& one, double caught) {
        const mean_trap& trap = now_->trap;
        if (!trap.holds()) {
            return false;
        }
        const auto sites = [&](std::size_t a) { return std::round(one.reading.r[a] / (2 * trap.site.half_width[a])); };
        const double distance = std::hypot(sites(0), sites(1), sites(2));
        const auto is_out = [&](std::size_t a) { return sites(a) != 0 && !trap.is_periodic(a); };
        const bool is_gone = distance > farthest || is_out(0) || is_out(1) || is_out(2);
        if (is_gone) {
            sums.gone += one.weight;
        } else if (one.last.score < caught) {
            (distance > 0 ? sums.hopped : sums.returned) += one.weight;
            sums.distance += one.weight * distance;
        }
        return is_gone || one.last.score < caught;
    }

    void split(std::size_t n, int count) {
        atoms[n].weight /= count;
        for (int copy = 1; copy < count; ++copy) {
            now_->copy(*walkers_, n, atoms.size(), random_.next());
            atoms.push_back(atoms[n]);
        }
    }

    /// One of the two, picked by weight, takes the weight of both.
    std::size_t merge(std::size_t first, std::size_t second) {
        const double both = atoms[first].weight + atoms[second].weight;
        const std::size_t kept = random_.uniform() * both < atoms[first].weight ? first : second;
        atoms[first].weight = atoms[second].weight = 0;
        atoms[kept].weight = both;
        return kept;
    }

    /// It asks once for each atom. The last one takes the place of any that goes.
    template <class Goes> void remove_if(Goes&& goes) {
        for (std::size_t n = atoms.size(); n-- > 0;) {
            if (goes(atoms[n])) {
                now_->copy(*walkers_, atoms.size() - 1, n, std::nullopt);
                now_->drop_last(*walkers_);
                atoms[n] = atoms.back();
                atoms.pop_back();
            }
        }
    }

    const piece* now_;
    std::unique_ptr<walker_store> walkers_;
    stream_source random_;
};

} // namespace molasses::detail
