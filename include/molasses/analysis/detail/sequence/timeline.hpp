#pragma once

// Decides each stage's model, and what else must be known of a whole sequence before it runs.

#include <molasses/analysis/detail/sequence/timed_stage.hpp>

namespace molasses::detail {

/// Which stages get quantum motion.
enum class quantum_stages {
    none,
    named,
    named_or_chosen ///< those that name no model too, if the library picks it for them
};

class timeline : public stage_list {
public:
    std::shared_ptr<piece> before; ///< in which the atoms start
    double duration = 0;
    double exposure = 0;
    double work = 0;                        ///< for one atom
    std::vector<std::size_t> followed_axes; ///< by the strata of quantum motion; else empty
    bool follows_hops = true;
    bool phases_drift = false;            ///< each atom meets the light at a phase of its own
    std::optional<std::size_t> last_held; ///< the last stage that ends with a trap, in which the atoms are counted
    sequence_basis basis;

    /// Of the stages that name no model. Its reason is empty if there are none.
    model_choice choice;

    /// It refers to `given`. It has no pieces until `plan` is called.
    timeline(const sequence& given, quantum_stages quantum)
        : stage_list(given), first_(given.start.setting ? &*given.start.setting : stages.front().given) {
        require(first_->recipe.setup != nullptr, "start.setting", "a group", "one stage");
        start_.emplace(in_stage("start", [&] { return first_->recipe.setup({}); }));
        for (std::size_t n = 0; n < stages.size(); ++n) {
            timed_stage& one = stages[n];
            require_alike(one);
            duration += static_cast<double>(one.passes) * one.time;
            exposure += one.given->imaged ? static_cast<double>(one.passes) * one.time : 0;
            last_held = one.holds(one.at_end()) ? n : last_held;
        }
        find_pulses();
        place_on_grid(quantum);
        const auto keeps_sites = [&](const timed_stage& one) {
            return !one.halfway().holds() || one.halfway().site().half_width == start().site.half_width;
        };
        follows_hops = followed_axes.empty() && start().is_lattice() && std::ranges::all_of(stages, keeps_sites);
        phases_drift = has_steady_beats();
    }

    /// The trap in which the atoms start.
    [[nodiscard]] const mean_trap& start() const { return start_.value(); }
    [[nodiscard]] atomic_scales scales() const { return start().setup.scales(); }
    [[nodiscard]] std::size_t strata() const { return std::max<std::size_t>(followed_axes.size(), 1); }
    [[nodiscard]] bool starts_on_grid() const { return starts_on_grid_; }

    [[nodiscard]] equilibrium_result steady_start(const run_options& options) const {
        return first_->recipe.steady_state(starts_on_grid_, options);
    }

    /// The one whose light matters most: by its time, times its strength.
    [[nodiscard]] const timed_stage& brightest() const { return *std::ranges::max_element(stages, {}, dose_of); }

    /// Makes the models, and slices the ramps. `side_states` is that of the `basis`.
    void plan(const vec3<double>& side_states) {
        basis.side_states = side_states;
        work = 0;
        for (timed_stage& one : stages) {
            one.middle = make_piece(one, {.when = one.moment(0.5, one.begins)});
            one.cut_into_slices(one.begins);
            double cost = one.middle->work;
            for (const double share : one.changes() ? std::vector{0.0, 1.0} : std::vector<double>{}) {
                cost = std::max(cost, make_piece(one, {.when = one.moment(share, one.begins)})->work / 2);
            }
            const double slices = static_cast<double>(one.slices.size()) * one.time / one.sliced_time();
            work += static_cast<double>(one.passes) * (one.time * cost + 4 * slices);
        }
        before = in_stage("start", [&] { return first_->recipe.make_piece({{}, starts_on_grid_, &basis}); });
    }

    /// It completes the request.
    [[nodiscard]] std::unique_ptr<piece> make_piece(const timed_stage& one, piece_request wanted) const {
        watch::poll();
        wanted.on_grid = one.is_on_grid;
        wanted.basis = &basis;
        wanted.pulse = one.pulse;
        std::unique_ptr<piece> made = in_stage(one.name, [&] { return one.given->recipe.make_piece(wanted); });
        made->is_brief = one.is_brief;
        return made;
    }

private:
    using naming = stage_recipe::naming;

    static double dose_of(const timed_stage& one) {
        return static_cast<double>(one.passes) * one.time * one.halfway().site_rabi_squared();
    }

    void require_alike(const timed_stage& one) const {
        const flat_apparatus& first = start().setup;
        const flat_apparatus& own = one.halfway();
        const auto insist = [&](bool ok, std::string_view cause) {
            if (!ok) {
                throw bad_input(text("in ", one.name, ", ", cause), one.name);
            }
        };
        insist(own.mass() == first.mass() && own.terms().ground_level == first.terms().ground_level,
               "the atom is not the one that the sequence starts with");
        insist(own.given().axes == first.given().axes, "other axes move than at the start");
        insist(own.imaging_line() == nullptr, "two lines are driven, and a sequence takes one");
    }

    /// A pulse ends where the light changes at once by a third.
    void find_pulses() {
        const auto samples = [](const flat_apparatus& setup) {
            return apparatus_samples(setup, setup.site().half_width);
        };
        const std::vector<double> times = unbroken_times([&](std::size_t a, std::size_t b) {
            return samples(stages[a].at_end()).change_to(samples(stages[b].at_start()), 0)[apparatus_samples::light] <
                   0.3;
        });
        double fastest = std::ranges::max(start().frequency);
        for (std::size_t n = 0; n < stages.size(); ++n) {
            const auto is_lit = [&](const flat_apparatus& setup) { return samples(setup).rabi > 0; };
            stages[n].pulse = std::ranges::any_of(stages[n].setups, is_lit) ? times[n] : 0;
            fastest = std::max(fastest, samples(stages[n].halfway()).frequency);
        }
        const std::vector<double> held = unbroken_times([&](std::size_t a, std::size_t b) {
            const double depth = timed_stage::depth_of(stages[a].at_end());
            return std::abs(timed_stage::depth_of(stages[b].at_start()) - depth) <= 0.1 * depth;
        });
        for (std::size_t n = 0; n < stages.size(); ++n) {
            const double own = static_cast<double>(stages[n].passes) * stages[n].time;
            stages[n].is_brief = std::max(own, held[n]) * fastest < 0.02;
        }
    }

    /// Whether the light repeats, has no chop, and has the same beats and dithers whenever it is on.
    [[nodiscard]] bool has_steady_beats() const {
        const auto moving = [](const flat_apparatus& setup) {
            std::vector<oscillator> all = setup.terms().oscillators;
            std::erase_if(all, [](const oscillator& one) { return one.frequency == 0; });
            return all;
        };
        const std::vector<oscillator> first = moving(start().setup);
        const auto keeps_them = [&](const timed_stage& one) {
            return std::ranges::all_of(one.setups, [&](const flat_apparatus& setup) {
                return moving(setup) == first || (moving(setup).empty() && one.pulse == 0);
            });
        };
        return !first.empty() && std::ranges::count(first, oscillator::kind::chop, &oscillator::is) == 0 &&
               std::ranges::all_of(stages, keeps_them);
    }

    [[nodiscard]] std::optional<flat_apparatus> deepest_well(const std::function<bool(const timed_stage&)>& counts,
                                                             bool with_start) const {
        std::optional<flat_apparatus> deepest =
            with_start && start().holds() ? std::optional(start().setup) : std::nullopt;
        for (const timed_stage& one : stages) {
            for (const flat_apparatus& setup : one.setups) {
                if (counts(one) && timed_stage::depth_of(setup) > (deepest ? timed_stage::depth_of(*deepest) : 0)) {
                    deepest = setup;
                }
            }
        }
        return deepest;
    }

    /// All stages on a grid have the points of the deepest well. A trap that is off fits those for a radian of that
    /// well's oscillation, and classical mechanics takes any longer flight.
    void place_on_grid(quantum_stages quantum) {
        const auto is_automatic = [](const timed_stage& one) { return one.given->recipe.model == naming::automatic; };
        const bool may_choose = quantum == quantum_stages::named_or_chosen && std::ranges::all_of(stages, is_automatic);
        const auto wants_grid = [&](const stage& one) {
            return may_choose || (one.recipe.model == naming::quantum && quantum != quantum_stages::none);
        };
        const std::optional<flat_apparatus> deepest =
            deepest_well([&](const timed_stage& one) { return wants_grid(*one.given); }, wants_grid(*first_));
        const auto suits = [&](const flat_apparatus& setup) {
            // A far shallower well would need many more side states.
            const double least = may_choose && setup.moving_axes() > 1 ? 0.1 : 1e-9;
            return deepest && timed_stage::depth_of(setup) > least * timed_stage::depth_of(*deepest) &&
                   (!may_choose || setup.site().half_width == deepest->site().half_width);
        };
        const auto fits = [&](const timed_stage& one) { return std::ranges::all_of(one.setups, suits); };

        choice = std::ranges::any_of(stages, is_automatic)
                     ? quick_choice("it follows any change of the trap, and free flight")
                     : model_choice{};
        if (may_choose && deepest) {
            choose(*deepest, fits);
        }
        if (!deepest || (may_choose && !choice.quantum)) {
            const auto names_grid = [&](const timed_stage& one) { return !may_choose && wants_grid(*one.given); };
            require(std::ranges::none_of(stages, names_grid), "trap", "none",
                    "there in some stage, for quantum motion to have a basis");
            return;
        }
        const site_model well(*deepest);
        const std::vector<double> times =
            unbroken_times([&](std::size_t a, std::size_t b) { return !fits(stages[a]) && !fits(stages[b]); });
        bool is_on_grid = starts_on_grid_ = wants_grid(*first_) && suits(start().setup);
        for (std::size_t n = 0; n < stages.size(); ++n) {
            const bool is_short = times[n] * std::ranges::max(well.frequency) < 1;
            is_on_grid = stages[n].is_on_grid =
                wants_grid(*stages[n].given) && (fits(stages[n]) || (is_on_grid && is_short));
        }
        if (starts_on_grid_ || std::ranges::any_of(stages, &timed_stage::is_on_grid)) {
            basis.deepest = deepest;
            followed_axes = well.moving;
        }
    }

    /// Quantum motion, if the brightest of the stages that fit a grid would get it in the steady state.
    void choose(const flat_apparatus& deepest, const std::function<bool(const timed_stage&)>& fits) {
        const site_model well(deepest);
        const auto is_in_reach = [&](std::size_t a) {
            return well.bound_states(a) >= 2.5 && open_states(well, a) < 800;
        };
        const timed_stage& lit = *std::ranges::max_element(
            stages, {}, [&](const timed_stage& one) { return fits(one) ? dose_of(one) : -1; });
        if (!fits(lit) || !std::ranges::all_of(well.moving, is_in_reach)) {
            return;
        }
        flat_apparatus setup = lit.halfway();
        setup.expect(lit.pulse, 0);
        if (model_choice own = in_stage(lit.name, [&] { return choose_model(setup); }); own.quantum) {
            own.reason = own.rates ? "quantum motion: it keeps a narrow line's excited level" : own.reason;
            choice = own;
        }
    }

    const stage* first_; ///< whose apparatus the atoms start in
    std::optional<mean_trap> start_;
    bool starts_on_grid_ = false;
};

} // namespace molasses::detail
