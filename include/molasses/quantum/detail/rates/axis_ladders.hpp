#pragma once

// The levels of one axis in the ground level's well and in each branch's, and the amplitudes between them.

#include <molasses/quantum/detail/rates/channels.hpp>
#include <molasses/quantum/detail/rates/franck_condon.hpp>

#include <map>
#include <memory>

namespace molasses::detail {

/// A spontaneous photon kicks an axis by 0, or by +-this times k. With the probability that gives its dipole's
/// <k_a^2>, that has the fourth moment of an isotropic source.
inline constexpr double emission_kick_squared = 0.6;

class axis_ladders {
public:
    struct level {
        double energy; ///< in its own well, above that well's value at the centre
        double bare;   ///< kinetic, plus the ground level's potential
        double kinetic;
        double quanta; ///< the mean number of the ground level's well
    };
    using table = std::shared_ptr<const franck_condon>;

    struct excited_well {
        std::vector<level> levels{};
        table still{};  ///< with no kick
        table kicked{}; ///< by a spontaneous photon
    };

    std::vector<level> ground;
    std::vector<excited_well> excited; ///< for each branch
    std::vector<table> absorption;     ///< for each channel, with the size of its k along this axis
    double top = 0;                    ///< an atom with more energy along this axis has left
    bool is_cut = false;               ///< that is well below the lips, since there are too many levels

    axis_ladders(const site_model& site, std::size_t axis, const channel_list& list) : axis_(axis), mass_(site.mass) {
        const double frequency = site.frequency[axis];
        const auto height = [&](double x) { return ground_potential(site, x); };
        const double depth = std::min(height(site.lip(axis)), height(-site.lip(axis)));
        require(frequency > 0 && depth > 2 * frequency, {"trap", "the number of states that the well binds"},
                std::max(depth, 0.0) / std::max(frequency, 1e-300),
                "at least 2: in a shallower one an atom has no site");
        top = depth;
        while (site.states_below(axis, top, site.lip(axis)) > most_levels) {
            top *= 0.97;
        }
        is_cut = top < 0.75 * depth;
        for (std::size_t b = 0; b < list.branches.size(); ++b) {
            has_own_well_.push_back(has_own_well(site, list, b));
        }
    }

    void find_levels(const site_model& site, const channel_list& list) {
        const double frequency = site.frequency[axis_];
        const auto height = [&](double x) { return ground_potential(site, x); };
        double reach = site.lip(axis_);
        while (std::min(height(0.97 * reach), height(-0.97 * reach)) > 1.1 * top) {
            reach *= 0.97;
        }

        // An excited atom has at most the ground level's momentum at that place, and a kick.
        const double margin = 4 * std::sqrt(mass_ * frequency);
        std::vector<double> tops;
        double kinetic = top;
        for (std::size_t b = 0; b < list.branches.size(); ++b) {
            const branch& own = list.branches[b];
            double highest = 0;
            double lowest = 0;
            for (int n = -64; n <= 64; ++n) {
                const double x = reach * n / 64;
                const double momentum = std::sqrt(2 * mass_ * std::max(top - height(x), 0.0)) + own.wavenumber + margin;
                highest = std::max(highest, height(x) + rise(own, x) + momentum * momentum / (2 * mass_));
                lowest = std::min(lowest, height(x) + rise(own, x));
            }
            tops.push_back(has_own_well_[b] ? highest : 0);
            kinetic = std::max(kinetic, tops.back() > 0 ? highest - lowest : 0);
        }
        const line_grid grid(reach, std::sqrt(2 * mass_ * kinetic) + margin);
        potential_ = sampled(grid, height);
        const well_levels bare(grid, potential_, mass_, frequency, top);
        for (std::size_t n = 0; n < bare.energies.size(); ++n) {
            const double energy = bare.energies[n];
            ground.push_back({energy, energy, energy - bare.waves[n].mean(potential_), static_cast<double>(n)});
        }

        absorption.resize(list.channels.size());
        std::map<float, table> in_ground_well;
        for (std::size_t b = 0; b < list.branches.size(); ++b) {
            const std::vector<double> extra = sampled(grid, [&](double x) { return rise(list.branches[b], x); });
            if (tops[b] > 0) {
                std::vector<double> own = potential_;
                std::transform(own.begin(), own.end(), extra.begin(), own.begin(), std::plus{});
                std::map<float, table> tables;
                add_well(list, b, grid, bare, well_levels(grid, own, mass_, frequency, tops[b]), extra, tables);
            } else {
                add_well(list, b, grid, bare, bare, extra, in_ground_well);
            }
        }
    }

private:
    static constexpr double most_levels = 1500;

    [[nodiscard]] vec3<double> at(double x) const {
        vec3<double> r{};
        r.at(axis_) = x;
        return r;
    }
    /// With gravity.
    [[nodiscard]] double ground_potential(const site_model& site, double x) const {
        double sum = 0;
        for (const static_term& term : site.terms.statics) {
            sum += term.shift.ground * (term.shape(at(x)).value - term.shape({}).value);
        }
        return sum;
    }
    /// How much higher a branch's well is than the ground level's, if both start at 0.
    [[nodiscard]] double rise(const branch& own, double x) const { return own.gap(at(x)) - own.centre_gap; }

    template <class Function> static std::vector<double> sampled(const line_grid& grid, const Function& function) {
        std::vector<double> values(grid.points);
        for (std::size_t i = 0; i < grid.points; ++i) {
            values[i] = function(grid.x(i));
        }
        return values;
    }

    /// An atom hardly moves while it scatters on a broad line, or far from a narrow one. The ground level's states
    /// then serve for the branch too, with their energies shifted in first order.
    [[nodiscard]] bool has_own_well(const site_model& site, const channel_list& list, std::size_t index) const {
        const branch& own = list.branches[index];
        double low = own.centre_gap;
        double high = own.centre_gap;
        double fastest = 0;
        for (const std::size_t a : site.moving) {
            vec3<double> lip{};
            lip[a] = site.lip(a);
            low = std::min(low, own.gap(lip));
            high = std::max(high, own.gap(lip));
            fastest = std::max(fastest, site.frequency[a]);
        }
        const auto is_near = [&](const channel& one) {
            const double distance = std::max({low - one.wave.beat, one.wave.beat - high, 0.0});
            return one.branch == index && std::hypot(distance, own.linewidth / 2) < 20 * fastest;
        };
        if (own.line > 0 || std::ranges::none_of(list.channels, is_near)) {
            return false;
        }
        const double x = site.lip(axis_) / 3;
        const double strength = 1 + (rise(own, x) + rise(own, -x)) / (2 * site.well(axis_, x));
        require(strength > 0.02, {"trap", "the depth of an excited sublevel's well over the ground level's"},
                text(std::setprecision(2), strength),
                "above 0.02 for the rate equations, since the light can reach that sublevel. Quantum motion takes a "
                "level that is not trapped");
        return true;
    }

    void add_well(const channel_list& list, std::size_t index, const line_grid& grid, const well_levels& bare,
                  const well_levels& own, const std::vector<double>& extra, std::map<float, table>& tables) {
        const bool is_bare = &own == &bare;
        const auto table_for = [&](double k) {
            table& known = tables[static_cast<float>(k)];
            if (!known) {
                std::vector<int> centres;
                for (std::size_t n = 0; n < bare.energies.size(); ++n) {
                    const double mean =
                        bare.energies[n] + k * k / (2 * mass_) + (is_bare ? 0 : bare.waves[n].mean(extra));
                    centres.push_back(static_cast<int>(
                        std::lower_bound(own.energies.begin(), own.energies.end() - 1, mean) - own.energies.begin()));
                }
                known = std::make_shared<const franck_condon>(grid, bare, own, k, centres);
            }
            return known;
        };
        excited_well& well = excited.emplace_back(excited_well{
            {}, table_for(0), table_for(std::sqrt(emission_kick_squared) * list.branches[index].wavenumber)});
        for (std::size_t c = 0; c < list.channels.size(); ++c) {
            if (list.channels[c].branch == index) {
                absorption[c] = table_for(std::abs(list.channels[c].wave.k[axis_]));
            }
        }
        for (std::size_t m = 0; m < own.energies.size(); ++m) {
            const double shift = own.waves[m].mean(extra);
            level one = is_bare ? ground[m] : level{own.energies[m], own.energies[m] - shift, 0, 0};
            one.energy += is_bare ? shift : 0;
            if (!is_bare) {
                one.kinetic = one.bare - own.waves[m].mean(potential_);
                one.quanta = mean_level(well.still->down[m]);
            }
            well.levels.push_back(one);
        }
    }

    [[nodiscard]] double mean_level(const amplitude_row& row) const {
        double sum = 0;
        double before = 0;
        for (std::size_t i = 0; i < row.cumulative.size(); ++i) {
            sum += (row.first + static_cast<double>(i)) * (row.cumulative[i] - before);
            before = row.cumulative[i];
        }
        return sum + (1 - before) * static_cast<double>(ground.size());
    }

    std::size_t axis_;
    double mass_;
    std::vector<bool> has_own_well_; ///< of each branch
    std::vector<double> potential_;  ///< the ground level's, on the grid
};

} // namespace molasses::detail
