#pragma once

// The stages of a sequence that have a duration, checked and in a flat list.

#include <molasses/analysis/detail/sequence/phase_keeper.hpp>
#include <molasses/analysis/detail/sequence/slicing.hpp>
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

/// A part of a stage in which its apparatus is held still, with the pieces that were made for it.
struct slice {
    double end = 1; ///< as a share of all the slices
    std::shared_ptr<piece> plain{};
    std::shared_ptr<piece> adapted{}; ///< to these phases, and to an atom that brings along these excited levels
    phase_setting phases{};
    std::uint32_t occupied = 0;
};

/// Its times are in 1 / Gamma.
class timed_stage {
public:
    const stage* given;
    std::string name;
    std::uint64_t passes;
    units::duration begins;             ///< its first pass
    std::vector<flat_apparatus> setups; ///< in that pass: halfway, and if it changes, at its start and at its end
    double time;

    bool is_on_grid = false;
    bool is_brief = false; ///< an atom hardly moves in it, and in its neighbours with the same trap
    double pulse = 0;      ///< for how long its light stays about as it is; 0 in the dark
    std::unique_ptr<piece> middle{};
    std::vector<slice> slices{}; ///< of the stage, or of one period if it `is_periodic`
    slice ending{};              ///< of no length

    timed_stage(const stage& one, std::string its_name, std::uint64_t count, units::duration start)
        : given(&one), name(std::move(its_name)), passes(count), begins(start) {
        require_non_negative(name + ".period", one.period);
        for (const double share : changes() ? std::vector{0.5, 0.0, 1.0} : std::vector{0.5}) {
            setups.push_back(in_stage(name, [&] { return one.recipe.setup(moment(share, begins)); }));
        }
        time = one.duration / halfway().scales().time;
    }

    [[nodiscard]] bool changes() const { return given->ramps || given->follows_time; }
    [[nodiscard]] bool is_periodic() const {
        return given->follows_time && !given->ramps && given->period > units::duration{};
    }
    [[nodiscard]] const flat_apparatus& halfway() const { return setups.front(); }
    [[nodiscard]] const flat_apparatus& at_start() const { return setups[changes() ? 1 : 0]; }
    [[nodiscard]] const flat_apparatus& at_end() const { return setups.back(); }
    /// That the slices cover.
    [[nodiscard]] double sliced_time() const { return is_periodic() ? given->period / halfway().scales().time : time; }

    [[nodiscard]] static double depth_of(const flat_apparatus& setup) { return setup.trap_duty() * setup.site().depth; }
    /// A ramp to 0 leaves a trace of the trap, which is none.
    [[nodiscard]] bool holds(const flat_apparatus& setup) const { return depth_of(setup) > 1e-9 * depth_of(halfway()); }

    /// In the pass that began at `start`. A ramp's very ends are left out, as no apparatus has a depth of 0.
    [[nodiscard]] stage_time moment(double share, units::duration start) const {
        share = std::clamp(share, 1e-12, 1 - 1e-12);
        return {share, start + share * given->duration};
    }
    /// The same for a share of the slices.
    [[nodiscard]] stage_time sliced_moment(double share) const {
        return is_periodic() ? stage_time{0.5, share * given->period} : moment(share, sliced_from_);
    }

    /// For the pass that begins at `start`. Only a function of time that does not repeat needs new slices for each.
    void cut_into_slices(units::duration start) {
        if (!slices.empty() &&
            (!given->follows_time || is_periodic() || std::abs((start - sliced_from_) / given->duration) < 1e-9)) {
            return;
        }
        sliced_from_ = start;
        slices.assign(changes() ? 0 : 1, {});
        if (changes()) {
            const double periods =
                given->period > units::duration{} ? sliced_time() * halfway().scales().time / given->period : 0;
            const slicing cuts = in_stage(name, [&] {
                return slicing([&](double share) { return given->recipe.setup(sliced_moment(share)); }, sliced_time(),
                               std::max(1.0, static_cast<double>(passes) * time / sliced_time()), periods);
            });
            std::ranges::transform(cuts.ends, std::back_inserter(slices), [](double end) { return slice{end}; });
        }
    }

private:
    units::duration sliced_from_{};
};

class stage_list {
public:
    std::vector<timed_stage> stages;

    /// It refers to `given`.
    explicit stage_list(const sequence& given) : given_(&given) {
        require(!given.stages.empty(), {"stage", "the number of stages"}, 0, "at least 1");
        list(given.stages, "", 1);
    }

    /// Calls `visit(index of a stage)` in the order of time, for as long as that says true.
    template <class Visit> bool walk(Visit&& visit) const {
        std::size_t index = 0;
        return walk(given_->stages, index, visit);
    }

    /// For how long the stages around one follow each other without a break. `joins(a, b)` says if two neighbours do.
    /// A repeat lengthens that time unless the break repeats too.
    template <class Joins> [[nodiscard]] std::vector<double> unbroken_times(Joins&& joins) const {
        std::vector<double> times;
        for (std::size_t first = 0, last = 0; first < stages.size(); first = ++last) {
            while (last + 1 < stages.size() && joins(last, last + 1)) {
                ++last;
            }
            const std::uint64_t breaks = std::max(first > 0 ? stages[first - 1].passes : 1,
                                                  last + 1 < stages.size() ? stages[last + 1].passes : 1);
            double sum = 0;
            for (std::size_t n = first; n <= last; ++n) {
                sum +=
                    stages[n].time * std::max(1.0, static_cast<double>(stages[n].passes) / static_cast<double>(breaks));
            }
            times.resize(last + 1, sum);
        }
        return times;
    }

private:
    void list(const std::vector<stage>& given, const std::string& owner, std::uint64_t passes) {
        for (std::size_t n = 0; n < given.size(); ++n) {
            const stage& one = given[n];
            const std::string name = text(owner, "stage[", n, "]");
            const units::duration begins = elapsed_;
            require(one.times >= 1 && one.times <= sequence::most_passes / passes, name + ".repeat", one.times,
                    text("at least 1, and within the limit of ", sequence::most_passes, " stages in all"));
            if (one.recipe.setup == nullptr) {
                require(!one.group.empty(), name, "an empty group", "an apparatus, or a group of stages");
                list(one.group, name + ".", passes * one.times);
            } else {
                add(one, name, passes * one.times);
            }
            elapsed_ = begins + static_cast<double>(one.times) * (elapsed_ - begins);
        }
    }

    void add(const stage& one, const std::string& name, std::uint64_t passes) {
        watch::poll();
        require_between(name + ".duration", one.duration, (1 - 1e-9) * 1e-3 * units::ns, 1e4 * units::seconds);
        all_passes_ += passes;
        require(all_passes_ <= sequence::most_passes, {name, "the number of stages with their repeats"}, all_passes_,
                text("within the limit of ", sequence::most_passes));
        require(stages.size() < sequence::most_stages, {name, "the number of stages"}, stages.size() + 1,
                text("within the limit of ", sequence::most_stages));
        stages.emplace_back(one, name, passes, elapsed_);
        elapsed_ = elapsed_ + one.duration;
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

    const sequence* given_;
    std::uint64_t all_passes_ = 0;
    units::duration elapsed_{};
};

} // namespace molasses::detail
