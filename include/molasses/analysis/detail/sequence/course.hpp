#pragma once

// One pass through a timeline. It gives each slice the piece that goes on from what came before: with the phases that
// the light has reached, and with any excited level that an atom may still be in.

#include <molasses/analysis/detail/sequence/timeline.hpp>

namespace molasses::detail {

/// A time for which the atoms stay in one piece.
struct leg {
    std::shared_ptr<piece> model;
    double length = 0;
    double turns = 0; ///< of the light's period, at its start
    bool ends_stage = false;
};

class course {
public:
    /// It refers to `line`, in which it keeps pieces for the next pass. `held` counts their size.
    course(timeline& line, double& held, bool starts_lit) : line_(&line), held_(&held) {
        note_excitation(*line.before, starts_lit);
    }

    /// Calls `visit(leg)` through one pass of a stage, for as long as that says true.
    template <class Visit> bool through(timed_stage& stage, Visit&& visit) {
        began_ = time_ * line_->scales().time;
        stage.cut_into_slices(began_);
        const double whole = stage.sliced_time();
        const double end = time_ + stage.time;
        const double sliver = 1e-9 * std::min(stage.time, whole);
        double share = stage.is_periodic() ? std::fmod(time_ / whole + 1e-9, 1.0) - 1e-9 : 0;
        auto n = static_cast<std::size_t>(std::ranges::upper_bound(stage.slices, share + 1e-9, {}, &slice::end) -
                                          stage.slices.begin());
        n = stage.is_periodic() ? n % stage.slices.size() : 0;
        for (double left = stage.time; left > sliver; n = (n + 1) % stage.slices.size()) {
            const double from = n == 0 ? 0 : stage.slices[n - 1].end;
            const double to = stage.slices[n].end;
            double length = std::min((to - std::max(from, std::exchange(share, 0.0))) * whole, left);
            while (length > 0) {
                leg next = leg_in(stage, stage.slices[n], stage.sliced_moment((from + to) / 2), length);
                length -= next.length;
                left -= next.length;
                next.ends_stage = left <= sliver;
                if (!visit(next)) {
                    return false;
                }
            }
        }
        time_ = end;
        return true;
    }

    /// The last moment of the pass that has just ended, with its ramps at their end values.
    leg ending(timed_stage& stage) {
        stage.ending = stage.given->follows_time ? slice{} : stage.ending;
        return leg_in(stage, stage.ending, stage.moment(1, began_), 0);
    }

private:
    static constexpr double decay_time = 10; ///< in 1 / Gamma, after which no excited atom is left

    void note_excitation(const piece& own, bool is_lit) {
        if (is_lit && own.excited_levels != 0) {
            occupied_ = own.excited_levels | (time_ < occupied_until_ ? occupied_ : 0);
            occupied_until_ = time_ + decay_time;
        }
    }

    /// It may be shorter than `length`.
    leg leg_in(timed_stage& stage, slice& own, stage_time when, double length) {
        const std::shared_ptr<piece> plain = own.plain ? own.plain : made(stage, {.when = when}, own.plain);
        const hamiltonian_terms& terms = plain->trap.setup.terms();
        const phase_setting phases = phases_.setting_for(terms, time_);
        const bool is_decaying =
            time_ + 0.01 < occupied_until_ && (stage.pulse == 0 || (occupied_ & ~plain->excited_levels) != 0);
        const std::uint32_t occupied = is_decaying ? occupied_ : 0;
        leg next{plain, is_decaying && time_ + length > occupied_until_ + 1 ? occupied_until_ - time_ : length,
                 phases.turns};
        if (own.adapted && own.occupied == occupied && own.phases.has_leads_of(phases)) {
            next.model = own.adapted;
        } else if (is_decaying || !phases.leads.empty()) {
            const auto lead = [&](const oscillator& one) {
                const auto place = std::ranges::find(terms.oscillators, one.name, &oscillator::name);
                return phases.leads.at(static_cast<std::size_t>(place - terms.oscillators.begin()));
            };
            *held_ -= own.adapted ? size_of(*std::exchange(own.adapted, nullptr)) : 0;
            next.model =
                made(stage, {.when = when, .occupied = occupied, .leads = phases.leads.empty() ? phase_leads() : lead},
                     own.adapted);
            own.phases = phases;
            own.occupied = occupied;
        }
        phases_.advance(terms, time_, next.length);
        time_ += next.length;
        note_excitation(*plain, stage.pulse > 0);
        return next;
    }

    /// About in units of 50 kB.
    static double size_of(const piece& one) { return one.is_on_grid ? one.work * one.step : 1; }

    /// It is `kept` for the next pass if there is room.
    std::shared_ptr<piece> made(const timed_stage& stage, const piece_request& wanted, std::shared_ptr<piece>& kept) {
        std::shared_ptr<piece> fresh = line_->make_piece(stage, wanted);
        if (*held_ + size_of(*fresh) < 4096 || (stage.slices.size() == 1 && stage.passes > 1)) {
            *held_ += size_of(*fresh);
            kept = fresh;
        }
        return fresh;
    }

    timeline* line_;
    double* held_;
    phase_keeper phases_;
    double time_ = 0;
    units::duration began_{}; ///< the last pass of a stage
    std::uint32_t occupied_ = 0;
    double occupied_until_ = 0;
};

} // namespace molasses::detail
