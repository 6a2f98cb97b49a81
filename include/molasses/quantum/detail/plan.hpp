#pragma once

// Decides, for one apparatus, which internal states a walker holds and how long its steps are.

#include <molasses/atom/spinor.hpp>
#include <molasses/quantum/detail/manifold.hpp>

#include <optional>

namespace molasses::detail {

/// The largest singular value, from the traces of powers of M'M. It falls a few percent short.
inline double spectral_norm(const tile<double>& m) {
    tile<double> a;
    tile<double> square;
    tile<double> fourth;
    a.set_product<use::adjoint>(m, m);
    const double size = a.mean_level(a.rows());
    if (!(size > 0)) {
        return 0;
    }
    a.scale(1 / size);
    const double low = square.set_product(a, a);
    return std::sqrt(size * std::pow(fourth.set_product(square, square) / low, 0.25));
}

/// A manifold's extremes on lines from the centre to the lips, through the light's period. They are all in Gamma.
struct manifold_survey {
    double resolvent = 0;         ///< |G|, which is one over the detuning from the nearest excited state
    double far_resolvent = 1e300; ///< its least value
    double excited_share = 0;     ///< |X|^2 in first order
    double mean_share = 0;        ///< the same as a mean over the sublevels and the time, near the centre
    double contraction = 0;       ///< the factor by which an iteration for X shrinks its error
    double splitting = 0;         ///< between ground states, by the static terms
    double light_shift = 0;       ///< |V'X|
    double coupling = 0;          ///< |V|

    manifold_survey(const site_model& site, const manifold& states) {
        include_site(site, states);
        if (site.chops()) {
            include_site(site.while_off(), states);
        }
        mean_share /= near_;
    }

private:
    void include_site(const site_model& site, const manifold& states) {
        constexpr int places = 6;
        const int times = site.terms.period > 0 ? 7 : 1;
        local_physics<double> here;
        tile<double> lower;
        tile<double> upper;
        for (const std::size_t axis : site.moving) {
            for (int place = -places; place <= places; ++place) {
                vec3<double> r{};
                for (const std::size_t a : site.moving) { // the sides are a ground state's width off the line
                    r[a] = a == axis ? site.lip(a) * place / places
                                     : (place % 2 == 0 ? 1 : -1) / std::sqrt(2 * site.mass * site.frequency[a]);
                }
                here.set_static(
                    site, states, [&](std::size_t /*lane*/) { return r; }, lower, upper);
                const tile<double> g = here.resolvent(states, lower, upper);
                const double size = spectral_norm(g);
                resolvent = std::max(resolvent, size);
                far_resolvent = std::min(far_resolvent, size);
                for (int n = 0; n < times; ++n) { // the golden ratio keeps the times out of step with any beat
                    here.illuminate(site.terms, states, lower, r,
                                    site.terms.period * std::numbers::phi * (n + times * place));
                    const double share = include(here, g, size);
                    mean_share += std::abs(place) <= 1 ? share : 0;
                    near_ += std::abs(place) <= 1 ? 1 : 0;
                }
            }
        }
    }

    double include(local_physics<double>& here, const tile<double>& g, double size) {
        const double sum = here.x.set_product(g, here.coupling);
        require_finite({"light", "the light's Rabi frequency"}, sum);
        here.h.set_product<use::adjoint>(here.coupling, here.x);
        here.ground.add_to_diagonal(-here.ground.mean_level(here.ground.rows()));
        const double shift = spectral_norm(here.h);
        const double offset = spectral_norm(here.ground);
        excited_share = std::max(excited_share, std::pow(spectral_norm(here.x), 2));
        contraction = std::max(contraction, size * (offset + 2 * shift));
        splitting = std::max(splitting, 2 * offset);
        light_shift = std::max(light_shift, shift);
        coupling = std::max(coupling, spectral_norm(here.coupling));
        return sum / static_cast<double>(here.ground.rows());
    }

    double near_ = 0; ///< the samples in `mean_share`
};

/// How a walker's time is cut up.
struct motion_plan {
    std::vector<manifold> manifolds;
    double tick = 0;            ///< for which the light is held still
    int ticks_per_reading = 1;  ///< between two measurements of the populations
    double scattering_rate = 0; ///< a guess, from the cooled level
    bool is_timed = false;      ///< in a sequence: light and motion both end exactly where a reading is taken

    /// `step` replaces the cooled level's, and the other times follow it.
    motion_plan(const site_model& site, std::optional<double> step, bool keep_excited) : manifolds(manifolds_of(site)) {
        double fastest = 0;
        for (const std::size_t a : site.moving) {
            fastest = std::max(fastest, site.frequency[a]);
        }
        for (manifold& states : manifolds) {
            choose_step(site, fastest, keep_excited, states);
        }
        const double usual = manifolds[0].step;
        require_between("quantum_motion.step", step.value_or(usual), 1e-3 * usual, 4 * usual);

        // Holding the light still makes sidebands at 2 pi / tick. They stay weak, and far above the trap's frequency.
        const double still = site.terms.period > 0 ? 0.15 / site.terms.bandwidth : 1e300;
        const double longest = std::min({still, std::clamp(0.2 * still, 1.5 / fastest, 3 / fastest), chop_tick(site)});
        tick = std::max(1.0, std::floor(longest / usual)) * step.value_or(usual);
        for (manifold& states : manifolds) {
            states.step *= step.value_or(usual) / usual;
            states.doppler_probability = std::min(1.0, states.doppler_probability * states.step);
        }
        ticks_per_reading = static_cast<int>(std::max(1.0, std::round(8 * usual / tick)));
    }

private:
    /// The trap's swing about its mean acts as a kick at each end of a tick.
    static double chop_tick(const site_model& site) {
        return site.chops() ? site.terms.trap.chop.shorter_part() / 8 : 1e300;
    }

    /// Whether the two ground levels are so near Raman resonance that the light makes them coherent. Further off,
    /// each frequency moves the other's line by under Omega^2 / (4 detuning), a fraction of its width.
    static bool is_coherent(const site_model& site) {
        const hamiltonian_terms& terms = site.terms;
        const Eigen::MatrixXcd ground = terms.static_part({}).first;
        double gap = 1e300;
        for (Eigen::Index n = 0; n < ground.size(); ++n) {
            const Eigen::Index i = n / ground.rows();
            const Eigen::Index j = n % ground.rows();
            if (terms.ground_level[static_cast<std::size_t>(i)] != terms.ground_level[static_cast<std::size_t>(j)]) {
                gap = std::min(gap, std::abs(ground(i, i) - ground(j, j)));
            }
        }
        constexpr int samples = 16;
        double rabi_squared = 0;
        for (int n = 0; n < samples; ++n) {
            const double x = std::numbers::pi * (n + 0.5 - samples / 2.0) / samples;
            for (const drive& light : terms.drives) {
                rabi_squared +=
                    population(light.rabi({x, 0.7 * x, -x}, terms.period * std::numbers::phi * n)) / samples;
            }
        }
        return gap < 2 + rabi_squared / 2;
    }

    /// The excited levels that a repumper drives at 0.3% of its strongest line's rate or more.
    static std::vector<Eigen::Index> within_reach(const hamiltonian_terms& terms, const manifold& states) {
        const auto [ground, excited] = terms.static_part({});
        const auto level_of = [&](Eigen::Index e) { return terms.excited_level[static_cast<std::size_t>(e)]; };
        std::vector<double> rates(terms.excited_level.size());
        for (const Eigen::Index e : states.excited) {
            for (const Eigen::Index g : states.ground) {
                for (const Eigen::MatrixXcd& raising : terms.drives.at(1).raising) {
                    rates[level_of(e)] += std::norm(raising(e, g)) / (std::norm(excited(e, e) - ground(g, g)) + 0.25);
                }
            }
        }
        const double least = 0.003 * *std::max_element(rates.begin(), rates.end());
        std::vector<Eigen::Index> kept;
        std::copy_if(states.excited.begin(), states.excited.end(), std::back_inserter(kept),
                     [&](Eigen::Index e) { return rates[level_of(e)] >= least; });
        return kept;
    }

    static std::vector<manifold> manifolds_of(const site_model& site) {
        const hamiltonian_terms& terms = site.terms;
        std::vector<manifold> all(terms.drives.size() > 1 && !is_coherent(site) ? 2 : 1);
        const auto home_of = [&](std::size_t level) { return std::min(level, all.size() - 1); };
        for (std::size_t g = 0; g < terms.ground_level.size(); ++g) {
            all[home_of(terms.ground_level[g])].ground.push_back(static_cast<Eigen::Index>(g));
        }
        for (std::size_t m = 0; m < all.size(); ++m) {
            manifold& states = all[m];
            states.index = m;
            states.linewidth = terms.drives[m].linewidth;
            states.excited.resize(terms.excited_level.size());
            std::iota(states.excited.begin(), states.excited.end(), 0);
            states.excited = m == 0 ? states.excited : within_reach(terms, states);
            for (std::size_t d = 0; d < terms.drives.size(); ++d) {
                const drive& light = terms.drives[d];
                manifold::line line{d, home_of(light.level), {}};
                for (std::size_t a = 0; a < 3; ++a) {
                    line.raising[a] = sparse_matrix(light.raising[a], states.excited, all[line.target].ground);
                }
                states.lines.push_back(line);
                if (!light.far_shifts.empty() && home_of(1 - light.level) == m) {
                    manifold::far_shift& shift = states.far_shifts.emplace_back(manifold::far_shift{d, {}});
                    for (const Eigen::MatrixXcd& matrix : light.far_shifts) {
                        shift.matrices.emplace_back(matrix, states.ground, states.ground);
                    }
                }
            }
        }
        return all;
    }

    /// docs/models.md has these limits, and docs/accuracy.md the errors that they were measured to leave.
    void choose_step(const site_model& site, double frequency, bool keep_excited, manifold& states) {
        const manifold_survey found(site, states);
        // The Doppler shift at the lip, or a trap quantum if that is larger, over the detuning.
        const double doppler = std::max(std::sqrt(2 * site.shape.depth / site.mass), frequency) * found.resolvent;
        const bool is_dark = found.coupling == 0 && site.terms.period == 0;
        const bool safe = is_dark || (found.resolvent < 0.65 && found.contraction < 0.7 && doppler < 0.15);
        const bool is_transient = site.terms.occupied != 0 || (site.terms.has_short_pulses() && found.coupling > 0);
        states.keeps_excited = !safe || keep_excited || (is_transient && states.index == 0);
        if (states.index == 0) {
            scattering_rate = found.mean_share / (1 + 2 * found.mean_share);
        }

        double rate = std::max({frequency / 0.45, site.terms.bandwidth / 0.3, 1 / chop_tick(site)});
        if (states.keeps_excited) {
            // The repumped level holds few walkers, and takes twice the step. A transient's phases need half.
            const double optical = std::max({2.5, 0.8 / found.far_resolvent, found.coupling / 0.6});
            states.step = 1 / std::max({rate, found.splitting / 2,
                                        optical * (states.index > 0 ? 0.5
                                                   : is_transient   ? 2
                                                                    : 1)});
            return;
        }
        rate = std::max(
            {rate, (found.splitting + found.light_shift) / 2.4, found.excited_share / 0.4, found.mean_share / 0.15});
        states.step = 1 / rate;
        const double digits = std::log(1e-3) / std::log(std::max(found.contraction, 1e-3));
        states.iterations = static_cast<int>(std::clamp(std::ceil(digits) - 1, 1.0, 12.0));
        states.doppler_boost = std::clamp(0.02 / doppler, 1.0, 8.0);
        states.doppler_probability = std::max(found.mean_share, found.excited_share / 8) / states.doppler_boost;
    }
};

} // namespace molasses::detail
