#pragma once

// A sequence, checked and cut into pieces.

#include <molasses/analysis/stage.hpp>

namespace molasses::detail {

/// Calls `make`, and puts the stage's name into any complaint.
template <class Make> auto in_stage(const std::string& name, Make&& make) {
    try {
        return make();
    } catch (const bad_input& fault) {
        if (fault.parameter.starts_with(name)) {
            throw;
        }
        std::throw_with_nested(bad_input(text("in ", name, ", ", fault.what()), name));
    }
}

/// Which stages get quantum motion.
enum class quantum_stages {
    none,
    named,
    named_or_chosen ///< those that name no model too, if the library picks it for them
};

/// A stage that has a duration.
struct timed_stage {
    const stage* given;
    std::string name;
    std::uint64_t passes;
    flat_apparatus halfway;
    bool is_on_grid = false;
    std::unique_ptr<piece> middle{};
    double time = 0; ///< in 1 / Gamma
    std::size_t slices = 1;
    std::vector<std::shared_ptr<piece>> kept{};

    /// The share of the stage at which slice n begins. Even slices could be in step with the atom's oscillation, and
    /// would then heat it.
    [[nodiscard]] double edge(std::size_t n) const {
        const double jitter = n == 0 || n == slices ? 0 : 0.8 * (stream_id(n).uniform() - 0.5);
        return (static_cast<double>(n) + jitter) / static_cast<double>(slices);
    }
};

class timeline {
public:
    std::vector<timed_stage> stages;
    std::shared_ptr<piece> before; ///< in which the atoms start
    double duration = 0;
    double exposure = 0;
    double work = 0;                        ///< for one atom
    std::vector<std::size_t> followed_axes; ///< by the strata of quantum motion; else empty
    bool follows_hops = true;

    /// Of the stages that name no model. Its reason is empty if there are none.
    model_choice choice;

    /// It refers to `given`. It has no pieces until `plan` is called.
    timeline(const sequence& given, quantum_stages quantum) : given_(&given) {
        require(!given.stages.empty(), {"stage", "the number of stages"}, 0, "at least 1");
        list(given.stages, "", 1);
        first_ = given.start.setting ? &*given.start.setting : stages.front().given;
        require(first_->recipe.setup != nullptr, "start.setting", "a group", "one stage");
        start_.emplace(in_stage("start", [&] { return first_->recipe.setup(0); }));
        choice = choose(quantum == quantum_stages::named_or_chosen);
        const auto is_on_grid = [&](const stage& one) {
            return one.recipe.model == naming::quantum ? quantum != quantum_stages::none
                                                       : one.recipe.model == naming::automatic && choice.quantum;
        };
        starts_on_grid_ = is_on_grid(*first_);
        for (timed_stage& one : stages) {
            one.is_on_grid = is_on_grid(*one.given);
            require_alike(one);
        }
    }

    /// The trap in which the atoms start.
    [[nodiscard]] const mean_trap& start() const { return start_.value(); }
    [[nodiscard]] atomic_scales scales() const { return start().setup.scales(); }
    [[nodiscard]] std::size_t strata() const { return std::max<std::size_t>(followed_axes.size(), 1); }

    [[nodiscard]] equilibrium_result steady_start(const run_options& options) const {
        return first_->recipe.steady_state(starts_on_grid_, options);
    }

    /// The one whose light matters most: by its time, times its strength.
    [[nodiscard]] const timed_stage& brightest() const {
        std::vector<double> doses;
        doses.reserve(stages.size());
        for (const timed_stage& one : stages) {
            doses.push_back(static_cast<double>(one.passes) * one.given->duration.si() *
                            one.halfway.site_rabi_squared());
        }
        return stages[static_cast<std::size_t>(std::ranges::max_element(doses) - doses.begin())];
    }

    /// Picks the grid of quantum motion, makes the models, and slices the ramps.
    void plan(const vec3<double>& mean_quanta) {
        basis_.mean_quanta = mean_quanta;
        find_deepest_well();
        follows_hops = followed_axes.empty() && start().is_lattice();
        for (timed_stage& one : stages) {
            one.middle = make_piece(one, 0.5);
            one.time = one.given->duration / scales().time;
            one.slices = one.given->ramps
                             ? static_cast<std::size_t>(std::clamp(one.time / one.middle->step, 16.0, most_slices))
                             : 1;
            one.kept.resize(one.slices);
            const auto passes = static_cast<double>(one.passes);
            duration += passes * one.time;
            exposure += one.given->imaged ? passes * one.time : 0;
            work += passes * (one.time * one.middle->work + 4 * static_cast<double>(one.slices));
            follows_hops =
                follows_hops && (!one.halfway.holds() || one.halfway.site().half_width == start().site.half_width);
        }
        before = in_stage("start", [&] { return first_->recipe.make_piece(0, starts_on_grid_, basis_); });
    }

    /// The piece of one slice. Those that are cheap to hold are kept for the next pass.
    std::shared_ptr<piece> piece_of(timed_stage& one, std::size_t slice) {
        if (one.kept[slice]) {
            return one.kept[slice];
        }
        std::shared_ptr<piece> made = make_piece(one, (one.edge(slice) + one.edge(slice + 1)) / 2);
        const double size = made->is_on_grid ? made->work * made->step : 1;
        if (held_ + size < 4096 || (one.slices == 1 && one.passes > 1)) {
            held_ += size;
            one.kept[slice] = made;
        }
        return made;
    }

    /// Calls `visit(index of a stage)` in the order of time, for as long as that says true.
    template <class Visit> bool walk(Visit&& visit) const {
        std::size_t index = 0;
        return walk(given_->stages, index, visit);
    }

private:
    using naming = stage_recipe::naming;
    static constexpr double most_slices = 256;

    [[nodiscard]] std::unique_ptr<piece> make_piece(const timed_stage& one, double share) const {
        return in_stage(one.name, [&] { return one.given->recipe.make_piece(share, one.is_on_grid, basis_); });
    }

    [[nodiscard]] model_choice choose(bool may_refine) const {
        const auto is_automatic = [](const timed_stage& one) { return one.given->recipe.model == naming::automatic; };
        const auto fits_grid = [](const flat_apparatus& setup) {
            return setup.holds() && setup.terms().trap.is_steady();
        };
        if (may_refine && fits_grid(start().setup) && std::ranges::all_of(stages, [&](const timed_stage& one) {
                return is_automatic(one) && fits_grid(one.halfway);
            })) {
            const timed_stage& lit = brightest();
            if (model_choice own = in_stage(lit.name, [&] { return choose_model(lit.halfway); }); own.quantum) {
                own.reason = own.rates ? "quantum motion: it keeps a narrow line's excited level" : own.reason;
                return own;
            }
        }
        return std::ranges::any_of(stages, is_automatic)
                   ? quick_choice("it follows any change of the trap, and free flight")
                   : model_choice{};
    }

    void list(const std::vector<stage>& given, const std::string& owner, std::uint64_t passes) {
        for (std::size_t n = 0; n < given.size(); ++n) {
            const stage& one = given[n];
            const std::string name = text(owner, "stage[", n, "]");
            require(one.times >= 1 && one.times <= sequence::most_passes / passes, name + ".repeat", one.times,
                    text("at least 1, and within the limit of ", sequence::most_passes, " stages in all"));
            if (one.recipe.setup == nullptr) {
                require(!one.group.empty(), name, "an empty group", "an apparatus, or a group of stages");
                list(one.group, name + ".", passes * one.times);
                continue;
            }
            require_between(name + ".duration", one.duration, (1 - 1e-9) * 1e-3 * units::ns, 1e4 * units::seconds);
            all_passes_ += passes * one.times;
            require(all_passes_ <= sequence::most_passes, {name, "the number of stages with their repeats"},
                    all_passes_, text("within the limit of ", sequence::most_passes));
            require(stages.size() < sequence::most_stages, {name, "the number of stages"}, stages.size() + 1,
                    text("within the limit of ", sequence::most_stages));
            stages.push_back({&one, name, passes * one.times, in_stage(name, [&] { return one.recipe.setup(0.5); })});
        }
    }

    template <class Visit> bool walk(const std::vector<stage>& given, std::size_t& index, Visit& visit) const {
        for (const stage& one : given) {
            const std::size_t first = index;
            for (std::uint64_t n = 0; n < one.times; ++n) {
                index = first;
                if (!(one.recipe.setup != nullptr ? visit(index++) : walk(one.group, index, visit))) {
                    return false;
                }
            }
        }
        return true;
    }

    void require_alike(const timed_stage& one) const {
        const flat_apparatus& first = start().setup;
        const flat_apparatus& own = one.halfway;
        const auto insist = [&](bool ok, std::string_view cause) {
            if (!ok) {
                throw bad_input(text("in ", one.name, ", ", cause), one.name);
            }
        };
        insist(own.mass() == first.mass() && own.terms().ground_level == first.terms().ground_level,
               "the atom is not the one that the sequence starts with");
        insist(own.given().axes == first.given().axes, "other axes move than at the start");
        insist(own.imaging_line() == nullptr, "two lines are driven, and a sequence takes one");
        insist(one.is_on_grid == starts_on_grid_ || own.moving_axes() == 1,
               "the state would pass between quantum and classical motion, which it can only with one moving axis");
    }

    void find_deepest_well() {
        const auto consider = [&](const flat_apparatus& setup) {
            if (!basis_.deepest || setup.site().depth > basis_.deepest->site().depth) {
                basis_.deepest = setup;
            }
        };
        for (const timed_stage& one : stages) {
            if (one.is_on_grid) {
                consider(one.halfway);
            }
            if (one.is_on_grid && one.given->ramps) {
                for (const double share : {0.001, 0.999}) {
                    consider(in_stage(one.name, [&] { return one.given->recipe.setup(share); }));
                }
            }
        }
        if (starts_on_grid_) {
            consider(start().setup);
        }
        if (basis_.deepest) {
            require(basis_.deepest->holds(), "trap", "none", "there in some stage, for quantum motion to have a basis");
            followed_axes = site_model(*basis_.deepest).moving;
        }
    }

    const sequence* given_;
    const stage* first_ = nullptr; ///< whose apparatus the atoms start in
    std::optional<mean_trap> start_;
    bool starts_on_grid_ = false;
    std::uint64_t all_passes_ = 0;
    sequence_basis basis_;
    double held_ = 0;
};

} // namespace molasses::detail
