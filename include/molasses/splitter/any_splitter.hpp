#pragma once

#include <molasses/splitter/direct.hpp>
#include <molasses/splitter/hmcme.hpp>
#include <molasses/splitter/weighted_ensemble.hpp>

#include <any>
#include <variant>

namespace molasses {

/// A `process` whose walkers and batches are those of a simulator of any type.
template <std::size_t Lanes> class any_process {
public:
    using walker = std::any;
    using batch = std::any;
    static constexpr std::size_t lanes = Lanes;

    virtual ~any_process() = default;

    [[nodiscard]] virtual process_scales scales() const = 0;
    [[nodiscard]] virtual walker start(stream_id stream, double turns) const = 0;
    virtual void reseed(walker& one, stream_id stream) const = 0;
    virtual void heat(walker& one, double score, stream_id stream) const = 0;
    virtual void keep(walker& one, detail::archive& bytes) const = 0;
    [[nodiscard]] virtual walker get(const batch& many, std::size_t lane) const = 0;
    virtual void set(batch& many, std::size_t lane, const walker& one) const = 0;
    virtual std::array<observation, lanes> advance(batch& many) const = 0;
};

namespace detail {

template <has_hot_start Process> class hidden_process final : public any_process<Process::lanes> {
public:
    explicit hidden_process(const Process& walk) : walk_(&walk) {}

    [[nodiscard]] process_scales scales() const override { return walk_->scales(); }
    [[nodiscard]] std::any start(stream_id stream, double turns) const override { return walk_->start(stream, turns); }
    void reseed(std::any& one, stream_id stream) const override { walk_->reseed(std::any_cast<walker&>(one), stream); }
    void heat(std::any& one, double score, stream_id stream) const override {
        walk_->heat(std::any_cast<walker&>(one), score, stream);
    }
    void keep(std::any& one, archive& bytes) const override { bytes(std::any_cast<walker&>(one)); }
    [[nodiscard]] std::any get(const std::any& many, std::size_t lane) const override {
        return walk_->get(std::any_cast<const batch&>(many), lane);
    }
    void set(std::any& many, std::size_t lane, const std::any& one) const override {
        walk_->set(many.has_value() ? std::any_cast<batch&>(many) : many.emplace<batch>(), lane,
                   std::any_cast<const walker&>(one));
    }
    std::array<observation, Process::lanes> advance(std::any& many) const override {
        return walk_->advance(std::any_cast<batch&>(many));
    }

private:
    using walker = typename Process::walker;
    using batch = typename Process::batch;

    const Process* walk_;
};

} // namespace detail

/// Any of the library's splitters, chosen at run time.
struct any_splitter {
    std::variant<weighted_ensemble, hmcme, direct> kind{};

    /// It hides the type of a process on SIMD lanes, so that the splitters are compiled once for all of those.
    template <process Process> [[nodiscard]] sample run(const Process& walk, run_control& control) const {
        if constexpr (Process::lanes > 1 && has_hot_start<Process> && !shares_context<Process>) {
            return run_hidden(detail::hidden_process<Process>(walk), control);
        } else {
            return std::visit([&](const auto& method) { return method.run(walk, control); }, kind);
        }
    }
    template <std::size_t Lanes>
    [[nodiscard]] sample run_hidden(const any_process<Lanes>& walk, run_control& control) const;

    /// Refuses what a run of a process with these `scales` would.
    void check(const process_scales& scales, const run_options& options) const {
        const run_control control(options, scales);
        std::visit([&](const auto& method) { static_cast<void>(method.check(scales, control)); }, kind);
    }
    [[nodiscard]] timed_splitting in_time() const {
        return std::visit([](const auto& method) { return method.in_time(); }, kind);
    }
    void describe(record& out) const {
        std::visit([&](const auto& method) { method.describe(out); }, kind);
    }
};

template <std::size_t Lanes>
sample any_splitter::run_hidden(const any_process<Lanes>& walk, run_control& control) const {
    return std::visit([&](const auto& method) { return method.run(walk, control); }, kind);
}

template <> inline constexpr bool detail::counts_strata<any_splitter> = true;

} // namespace molasses
