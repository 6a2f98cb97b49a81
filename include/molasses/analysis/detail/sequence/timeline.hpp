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

class timeline {
public:
    /// A stage that has a duration.
    struct leg {
        const stage* given;
        std::string name;
        std::uint64_t passes;
        std::unique_ptr<piece> middle{};
        double time = 0; ///< in 1 / Gamma
        std::size_t slices = 1;
        std::vector<std::shared_ptr<piece>> kept{};

        /// The share of the stage at which slice n begins. Even slices could be in step with the atom's oscillation,
        /// and would then heat it.
        [[nodiscard]] double edge(std::size_t n) const {
            const double jitter = n == 0 || n == slices ? 0 : 0.8 * (stream_id(n).uniform() - 0.5);
            return (static_cast<double>(n) + jitter) / static_cast<double>(slices);
        }
    };

    std::vector<leg> legs;
    std::shared_ptr<piece> before; ///< in which the atoms start
    double duration = 0;
    double exposure = 0;
    double work = 0;                        ///< for one atom
    std::vector<std::size_t> followed_axes; ///< by the strata of quantum motion; else empty
    bool follows_hops = true;

    /// Of the stages that name no model. Its reason is empty if there are none.
    model_choice choice;

    /// It refers to `given`. Only with `may_refine` do stages that name no model get quantum motion.
    timeline(const sequence& given, bool may_refine) : given_(&given) {
        require(!given.stages.empty(), {"stage", "the number of stages"}, 0, "at least 1");
        list(given.stages, "", 1);
        const stage& first = given.start.setting ? *given.start.setting : *legs.front().given;
        require(first.at != nullptr, "start.setting", "a group", "one stage");
        const auto make_pieces = [&] {
            for (leg& one : legs) {
                one.middle = in_stage(one.name, [&] { return one.given->at(0.5, choice.quantum); });
            }
            before = in_stage("start", [&] { return first.at(0, choice.quantum); });
        };
        make_pieces();
        choice = choose(may_refine);
        if (choice.quantum) {
            make_pieces();
        }
        for (const leg& one : legs) {
            require_alike(one);
        }
    }

    [[nodiscard]] const atomic_scales& scales() const { return before->facts.scales; }
    [[nodiscard]] std::size_t strata() const { return std::max<std::size_t>(followed_axes.size(), 1); }

    /// The one whose light matters most: by its time, times its strength.
    [[nodiscard]] const leg& brightest() const {
        return *std::ranges::max_element(legs, {}, [](const leg& one) {
            return static_cast<double>(one.passes) * one.given->duration.si() * one.middle->facts.saturation;
        });
    }

    /// Picks the grid of quantum motion, and the slices of the ramps.
    void plan(const vec3<double>& mean_quanta) {
        grid_.mean_quanta = mean_quanta;
        find_deepest_well();
        in_stage("start", [&] { before->choose_grid(grid_); });
        follows_hops = grid_.well == nullptr && before->facts.is_lattice();
        for (leg& one : legs) {
            in_stage(one.name, [&] { one.middle->choose_grid(grid_); });
            const piece_facts& facts = one.middle->facts;
            one.time = one.given->duration / scales().time;
            one.slices =
                one.given->ramps ? static_cast<std::size_t>(std::clamp(one.time / facts.step, 16.0, most_slices)) : 1;
            one.kept.resize(one.slices);
            const auto passes = static_cast<double>(one.passes);
            duration += passes * one.time;
            exposure += one.given->imaged ? passes * one.time : 0;
            work += passes * (one.time * facts.work + 4 * static_cast<double>(one.slices));
            follows_hops = follows_hops && (!facts.holds() || facts.site.half_width == before->facts.site.half_width);
        }
    }

    /// The piece of one slice. Those that are cheap to hold are kept for the next pass.
    std::shared_ptr<piece> piece_of(leg& one, std::size_t slice) {
        if (one.kept[slice]) {
            return one.kept[slice];
        }
        auto made = in_stage(one.name, [&] {
            std::shared_ptr<piece> own = one.given->at((one.edge(slice) + one.edge(slice + 1)) / 2, choice.quantum);
            own->choose_grid(grid_);
            return own;
        });
        const double size = made->facts.grid == nullptr ? 1 : made->facts.work * made->facts.step;
        if (held_ + size < 4096 || (one.slices == 1 && one.passes > 1)) {
            held_ += size;
            one.kept[slice] = made;
        }
        return made;
    }

    /// Calls `visit(index of a leg)` in the order of time, for as long as that says true.
    template <class Visit> bool walk(Visit&& visit) const {
        std::size_t index = 0;
        return walk(given_->stages, index, visit);
    }

private:
    static constexpr double most_slices = 256;

    [[nodiscard]] model_choice choose(bool may_refine) const {
        const auto is_automatic = [](const leg& one) { return one.given->choose != nullptr; };
        const auto fits_grid = [](const piece& one) { return one.facts.holds() && !one.facts.is_noisy; };
        if (may_refine && fits_grid(*before) &&
            std::ranges::all_of(legs, [&](const leg& one) { return is_automatic(one) && fits_grid(*one.middle); })) {
            if (model_choice own = brightest().given->choose(); own.quantum) {
                own.reason = own.rates ? "quantum motion: it keeps a narrow line's excited level" : own.reason;
                return own;
            }
        }
        return std::ranges::any_of(legs, is_automatic)
                   ? quick_choice("it follows any change of the trap, and free flight")
                   : model_choice{};
    }

    void list(const std::vector<stage>& stages, const std::string& owner, std::uint64_t passes) {
        for (std::size_t n = 0; n < stages.size(); ++n) {
            const stage& one = stages[n];
            const std::string name = text(owner, "stage[", n, "]");
            require(one.times >= 1 && one.times <= sequence::most_passes / passes, name + ".repeat", one.times,
                    text("at least 1, and within the limit of ", sequence::most_passes, " stages in all"));
            if (one.at == nullptr) {
                require(!one.group.empty(), name, "an empty group", "an apparatus, or a group of stages");
                list(one.group, name + ".", passes * one.times);
                continue;
            }
            require_between(name + ".duration", one.duration, 1e-3 * units::ns, 1e4 * units::seconds);
            all_passes_ += passes * one.times;
            require(all_passes_ <= sequence::most_passes, {name, "the number of stages with their repeats"},
                    all_passes_, text("within the limit of ", sequence::most_passes));
            require(legs.size() < sequence::most_stages, {name, "the number of stages"}, legs.size() + 1,
                    text("within the limit of ", sequence::most_stages));
            legs.push_back({&one, name, passes * one.times});
        }
    }

    template <class Visit> bool walk(const std::vector<stage>& stages, std::size_t& index, Visit& visit) const {
        for (const stage& one : stages) {
            const std::size_t first = index;
            for (std::uint64_t n = 0; n < one.times; ++n) {
                index = first;
                if (!(one.at != nullptr ? visit(index++) : walk(one.group, index, visit))) {
                    return false;
                }
            }
        }
        return true;
    }

    void require_alike(const leg& one) const {
        const piece_facts& first = before->facts;
        const piece_facts& own = one.middle->facts;
        const auto insist = [&](bool ok, std::string_view cause) {
            if (!ok) {
                throw bad_input(text("in ", one.name, ", ", cause), one.name);
            }
        };
        insist(own.scales.mass == first.scales.mass && own.terms.ground_level == first.terms.ground_level,
               "the atom is not the one that the sequence starts with");
        insist(own.moves == first.moves, "other axes move than at the start");
        insist((own.grid == nullptr) == (first.grid == nullptr) || std::ranges::count(own.moves, true) == 1,
               "the state would pass between quantum and classical motion, which it can only with one moving axis");
    }

    void find_deepest_well() {
        bool any = false;
        const auto consider = [&](const piece& one) {
            any = any || one.facts.grid != nullptr;
            if (one.facts.grid != nullptr && one.facts.site.depth > (well_ ? well_->shape.depth : 0)) {
                well_ = std::make_unique<site_model>(*one.facts.grid);
            }
        };
        for (const leg& one : legs) {
            consider(*one.middle);
            if (one.given->ramps && one.middle->facts.grid != nullptr) {
                for (const double share : {0.001, 0.999}) {
                    consider(*in_stage(one.name, [&] { return one.given->at(share, choice.quantum); }));
                }
            }
        }
        consider(*before);
        if (any) {
            require(well_ != nullptr, "trap", "none", "there in some stage, for quantum motion to have a basis");
            grid_.well = well_.get();
            followed_axes = well_->moving;
        }
    }

    const sequence* given_;
    std::uint64_t all_passes_ = 0;
    std::unique_ptr<site_model> well_;
    grid_choice grid_;
    double held_ = 0;
};

} // namespace molasses::detail
