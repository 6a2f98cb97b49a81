#pragma once

// Decides, for one apparatus, which excited levels the phase-space model keeps, and how long its step is.
// docs/models.md has these limits, and docs/accuracy.md the errors that they were measured to leave.

#include <molasses/unraveling/detail/phase_space/layout.hpp>
#include <molasses/unraveling/detail/phase_space/survey.hpp>

namespace molasses::detail {

class phase_space_plan {
public:
    phase_space_survey survey;
    wigner_layout layout;
    /// For each block, each excited level's light shift over that of the strongest. It is 0 for one that is left out.
    std::vector<std::vector<double>> importance;
    double speed; ///< of an atom that has the energy to leave, or of a free atom's tail
    double step;  ///< in 1 / Gamma, before the trap's oscillation and the light's changes limit it

    phase_space_plan(const phase_space_setup& setup, bool keep_excited)
        : survey(setup),
          speed(std::sqrt(2 * std::max(setup.depth, (setup.depth > 0 ? 2 : 5) * survey.light_shift[0]) / setup.mass)) {
        const std::size_t levels = survey.lines.size();
        const double shift = std::ranges::max(survey.light_shift);
        // Raman transitions come (light shift / gap)^2 as often as photons do. In strong light the limit is instead
        // that each frequency moves the other's line by a fraction of its width.
        layout.split = levels > 1; // as the cooling light alone would have it
        const bool is_strong = keep_excited || std::ranges::any_of(survey.lines[0], [&](const auto& line) {
                                   return is_unsafe(setup, 0, line);
                               });
        const double raman_range = is_strong ? 2 + survey.mean_rabi_squared / 2 : 0.25 + 10 * shift;
        layout.split = levels > 1 && (survey.raman_gap > raman_range || shift == 0);

        importance.assign(layout.blocks(), std::vector<double>(survey.lines[0].size()));
        for (std::size_t from = 0; from < levels; ++from) {
            const std::size_t block = layout.block_of(from);
            const double strongest = std::ranges::max(survey.lines[from], {}, &line_survey::resolvent).resolvent;
            for (std::size_t to = 0; to < survey.lines[from].size(); ++to) {
                const line_survey& line = survey.lines[from][to];
                const double weight = line.resolvent / strongest;
                const bool is_needed = is_transient(setup.terms, from, to, weight);
                if (keep_excited || is_needed || (survey.is_lit(from) && (block == 0 || weight > 0.05))) {
                    importance[block][to] = std::max(importance[block][to], weight);
                }
                // An atom spends few photons in the repumper's block, so a rough saturation serves there.
                const bool matters = block == 0 || is_strong || survey.splitting[from] * line.resolvent > 0.3;
                const bool keep = keep_excited ? weight > 0 : is_needed || (matters && is_unsafe(setup, from, line));
                layout.kept[block] |= keep ? 1U << to : 0U;
            }
        }
        step = 1 / fastest_rate(setup.terms.is_transient());
    }

    /// The furthest that a ground state lies from the mean of its block's first level.
    [[nodiscard]] double splitting(std::size_t ground_level) const {
        return survey.splitting[ground_level] + (layout.split ? 0 : survey.raman_reach);
    }

private:
    /// Whether the excited level would not follow the ground level, or would hold too much of the atom.
    [[nodiscard]] bool is_unsafe(const phase_space_setup& setup, std::size_t from, const line_survey& line) const {
        // A free atom may be pushed to any speed.
        const double doppler = setup.depth > 0 ? line.doppler : std::max(speed, 0.5) * line.resolvent;
        // Far from the line, keeping the level costs ten times the steps or more.
        const double most_share = line.resolvent > 0.4 ? 0.015 : 0.06;
        return line.share > 0 && (line.central_share > most_share || line.share > 8 * most_share || doppler > 0.2 ||
                                  splitting(from) * line.resolvent > 0.15 || setup.modulation * line.resolvent > 0.01);
    }

    /// Whether an atom may come from another stage in that excited level, or a pulse is too short for it to follow.
    [[nodiscard]] bool is_transient(const hamiltonian_terms& terms, std::size_t from, std::size_t to,
                                    double weight) const {
        const bool is_first = from == 0 || !layout.split || survey.lines[0][to].resolvent == 0;
        return ((terms.occupied >> to & 1U) != 0 && weight > 0 && is_first) ||
               (terms.has_short_pulses() && survey.is_lit(from) && weight > 0.5 && (from == 0 || !survey.is_lit(0)));
    }

    /// Steady rates are right at a long step. In a `transient` the phases between the levels count too.
    [[nodiscard]] double fastest_rate(bool transient) const {
        double rate = 1.0 / 30;
        for (std::size_t from = 0; from < survey.lines.size(); ++from) {
            const std::size_t block = layout.block_of(from);
            rate = std::max(rate, splitting(from) / 0.75);
            if (block == 0 && survey.is_lit(from)) {
                const double share = survey.total(from, &line_survey::central_share);
                rate = std::max({rate, speed / 0.35, survey.light_shift[from] / 1.5, share / (1 + 2 * share) / 0.08});
                const double peak = survey.total(from, &line_survey::share);
                rate = std::max(rate, peak / (1 + 2 * peak) / 0.5);
            } else if (survey.is_lit(from) &&
                       (!survey.is_lit(0) ||
                        std::ranges::max(survey.lines[from], {}, &line_survey::resolvent).resolvent < 0.5)) {
                // A resonant repumper beside cooling light only returns the atom, for which any step will do.
                rate = std::max({rate, speed / 0.35, survey.light_shift[from] / 1.5});
            }
            for (std::size_t to = 0; to < survey.lines[from].size(); ++to) {
                if (const line_survey& line = survey.lines[from][to]; layout.keeps(block, to)) {
                    rate = std::max({rate, 1 / 1.25, line.rabi / 1.5, 1 / line.resolvent / 8, line.detuning / 16});
                    rate = std::max(rate, transient ? std::max({2.0, line.rabi / 0.4, 1 / line.resolvent}) : 0);
                }
            }
        }
        return rate;
    }
};

} // namespace molasses::detail
