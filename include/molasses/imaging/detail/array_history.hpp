#pragma once

// Where each atom of an array is during one exposure.

#include <molasses/imaging/detail/spot.hpp>
#include <molasses/imaging/imaged_atoms.hpp>

#include <numeric>
#include <queue>

namespace molasses::detail {

enum class atom_fate { none, stayed, hopped, lost, collided };

/// A time that an atom spends in one site.
struct site_visit {
    std::size_t site;
    double photoelectrons; ///< their mean, on the site's pixels
};

struct array_history {
    std::vector<atom_fate> fates; ///< of the atom that began in each site
    std::vector<bool> filled_at_end;
    std::vector<site_visit> visits{};
};

/// An index, with the probabilities whose running sums are given.
inline std::size_t draw_index(const std::vector<double>& sums, std::mt19937_64& random) {
    const auto above = std::upper_bound(sums.begin(), sums.end() - 1, uniform_share(random) * sums.back());
    return static_cast<std::size_t>(above - sums.begin());
}

/// Fills the array at random, and follows its atoms. Two that meet in a site are both lost at once.
class array_in_time {
public:
    array_in_time(const imaged_atoms& source, std::array<int, 2> sites, std::mt19937_64& random)
        : random_(&random), hops_(source.hops.value_or(hop_shares{})), sites_(sites),
          gas_(source.options.background_lifetime ? source.image.exposure_s / source.options.background_lifetime->si()
                                                  : 0),
          holders_(static_cast<std::size_t>(sites_[0] * sites_[1])),
          history_{std::vector(holders_.size(), atom_fate::none), {}} {
        std::partial_sum(source.axis_weights.begin(), source.axis_weights.end(), std::back_inserter(axes_));
        std::vector<double> classes;
        classes.reserve(source.atoms.size());
        for (const atom_class& kind : source.atoms) {
            classes.push_back(kind.weight + (classes.empty() ? 0 : classes.back()));
        }
        for (std::size_t site = 0; site < holders_.size(); ++site) {
            if (uniform_share(random) < source.options.filling) {
                history_.fates[site] = atom_fate::stayed;
                enter({source.atoms[draw_index(classes, random)], site}, site, 0);
            }
        }
    }

    array_history run() && {
        while (!exits_.empty()) {
            const auto [time, site] = exits_.top();
            exits_.pop();
            if (holders_[site] && holders_[site]->until == time) {
                follow(leave(site, time), site, time);
            }
        }
        for (std::size_t site = 0; site < holders_.size(); ++site) {
            history_.filled_at_end.push_back(holders_[site].has_value());
            if (holders_[site]) {
                leave(site, 1);
            }
        }
        return std::move(history_);
    }

private:
    struct atom {
        atom_class kind;
        std::size_t home;
        double since = 0;
        double until = 1;
        bool meets_gas = false; ///< then
    };

    double waiting_time(double rate) { return rate > 0 ? -std::log(1 - uniform_share(*random_)) / rate : 2; }

    void enter(atom one, std::size_t site, double time) {
        if (holders_[site]) {
            history_.fates[one.home] = history_.fates[leave(site, time).home] = atom_fate::collided;
            return;
        }
        const double by_gas = time + waiting_time(gas_);
        const double by_light = one.kind.leaves_at.value_or(time + waiting_time(one.kind.exits));
        one.kind.leaves_at.reset();
        one.since = time;
        one.until = std::min(by_gas, by_light);
        one.meets_gas = by_gas < by_light;
        if (one.until <= 1) {
            exits_.emplace(one.until, site);
        }
        holders_[site] = one;
    }

    atom leave(std::size_t site, double time) {
        const atom one = *std::exchange(holders_[site], std::nullopt);
        history_.visits.push_back({site, one.kind.photoelectrons * (time - one.since)});
        return one;
    }

    void follow(const atom& one, std::size_t site, double time) {
        const double share = one.meets_gas ? 1 : uniform_share(*random_);
        const std::optional<std::size_t> next = share < hops_.returned                  ? site
                                                : share < hops_.returned + hops_.hopped ? hop_from(site)
                                                                                        : std::nullopt;
        history_.fates[one.home] = !next ? atom_fate::lost : *next == one.home ? atom_fate::stayed : atom_fate::hopped;
        if (next) {
            enter(one, *next, time);
        }
    }

    /// The distance is geometric: each site catches the atom with the same probability. Empty if it leaves the array.
    std::optional<std::size_t> hop_from(std::size_t site) {
        const std::size_t axis = draw_index(axes_, *random_);
        int distance = 1;
        while (uniform_share(*random_) * hops_.distance > 1) {
            ++distance;
        }
        std::array place{static_cast<int>(site) % sites_[0], static_cast<int>(site) / sites_[0], 0};
        place.at(axis) += uniform_share(*random_) < 0.5 ? distance : -distance;
        if (place[2] != 0 || place[0] < 0 || place[0] >= sites_[0] || place[1] < 0 || place[1] >= sites_[1]) {
            return std::nullopt;
        }
        return place[1] * sites_[0] + place[0];
    }

    using exit_time = std::pair<double, std::size_t>;

    std::mt19937_64* random_;
    hop_shares hops_;
    std::array<int, 2> sites_;
    double gas_;
    std::vector<double> axes_; ///< the running sums of their weights
    std::vector<std::optional<atom>> holders_;
    std::priority_queue<exit_time, std::vector<exit_time>, std::greater<>> exits_;
    array_history history_;
};

} // namespace molasses::detail
