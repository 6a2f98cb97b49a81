#pragma once

// Counts the phase of each beat, dither and chop through a sequence: the integral of its frequency since the start.
// One that a stage lacks is taken to have run on, at the frequency that it has when it is next seen.

#include <molasses/hamiltonian/detail/clock.hpp>

#include <map>

namespace molasses::detail {

/// A walker has one clock. Where no time on that gives every oscillator its phase, the light is made again with leads.
struct phase_setting {
    double turns = 0;            ///< of the Hamiltonian's period
    std::vector<double> leads{}; ///< for each oscillator, in radians; empty if none is needed

    static constexpr double tolerance = 0.005; ///< in radians

    [[nodiscard]] bool has_leads_of(const phase_setting& other) const {
        return std::ranges::equal(leads, other.leads,
                                  [](double a, double b) { return std::abs(wrapped(a - b)) < tolerance; });
    }
    static double wrapped(double angle) { return std::remainder(angle, 2 * std::numbers::pi); }
};

class phase_keeper {
public:
    [[nodiscard]] phase_setting setting_for(const hamiltonian_terms& terms, double now) const {
        const std::vector<oscillator>& all = terms.oscillators;
        const double period = hamiltonian_clock::periods_of(terms).whole;
        std::vector<double> phases(all.size());
        std::ranges::transform(all, phases.begin(), [&](const oscillator& one) { return phase_of(one, now); });
        const auto lead = [&](std::size_t n, double time) {
            return phase_setting::wrapped(phases[n] - all[n].frequency * time);
        };
        const auto miss = [&](double time) {
            double worst = 0;
            for (std::size_t n = 0; n < all.size(); ++n) { // a sealed one takes no lead, so it counts first
                worst = std::max(worst, std::abs(lead(n, time)) * (all[n].is == oscillator::kind::sealed ? 100 : 1));
            }
            return worst;
        };

        double best = period > 0 ? std::fmod(now, period) : 0;
        for (std::size_t n = 0; n < all.size() && miss(best) > phase_setting::tolerance; ++n) {
            const double turns = std::round(std::abs(all[n].frequency) * period / (2 * std::numbers::pi));
            for (int turn = 0; turn < std::min(turns, 100.0); ++turn) {
                const double time = phases[n] / all[n].frequency + period * turn / turns;
                best = miss(time) < miss(best) ? time : best;
            }
        }
        phase_setting found{period > 0 ? best / period - std::floor(best / period) : 0};
        for (std::size_t n = 0; n < all.size() && miss(best) > phase_setting::tolerance; ++n) {
            found.leads.push_back(lead(n, best));
        }
        return found;
    }

    void advance(const hamiltonian_terms& terms, double now, double length) {
        for (const oscillator& one : terms.oscillators) {
            const double phase = phase_setting::wrapped(phase_of(one, now) + one.frequency * length);
            seen_[one.name] = {phase, now + length};
        }
    }

private:
    [[nodiscard]] double phase_of(const oscillator& one, double now) const {
        const auto last = seen_.find(one.name);
        const auto [phase, time] = last == seen_.end() ? std::pair(0.0, 0.0) : last->second;
        return phase_setting::wrapped(phase + one.frequency * (now - time));
    }

    std::map<decltype(oscillator::name), std::pair<double, double>> seen_; ///< each one's last phase, and its time
};

} // namespace molasses::detail
