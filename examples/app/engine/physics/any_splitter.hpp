#pragma once

// Any splitter. It hides the simulator's type, so that the splitters are compiled once.

#include <engine/scenario/scenario.hpp>

#include <any>

namespace engine {

/// A `process`, whose walkers and batches are those of a simulator of any type.
template <std::size_t Lanes> class any_process {
public:
    using walker = std::any;
    using batch = std::any;
    static constexpr std::size_t lanes = Lanes;

    virtual ~any_process() = default;

    [[nodiscard]] virtual molasses::process_scales scales() const = 0;
    [[nodiscard]] virtual walker start(molasses::stream_id stream, double turns) const = 0;
    virtual void reseed(walker& one, molasses::stream_id stream) const = 0;
    virtual void heat(walker& one, double score, molasses::stream_id stream) const = 0;
    virtual void keep(walker& one, molasses::detail::archive& bytes) const = 0;
    [[nodiscard]] virtual walker get(const batch& many, std::size_t lane) const = 0;
    virtual void set(batch& many, std::size_t lane, const walker& one) const = 0;
    virtual std::array<molasses::observation, lanes> advance(batch& many) const = 0;
};

template <molasses::has_hot_start Process> class hidden_process final : public any_process<Process::lanes> {
public:
    explicit hidden_process(const Process& walk) : walk_(&walk) {}

    [[nodiscard]] molasses::process_scales scales() const override { return walk_->scales(); }
    [[nodiscard]] std::any start(molasses::stream_id stream, double turns) const override {
        return walk_->start(stream, turns);
    }
    void reseed(std::any& one, molasses::stream_id stream) const override {
        walk_->reseed(std::any_cast<walker&>(one), stream);
    }
    void heat(std::any& one, double score, molasses::stream_id stream) const override {
        walk_->heat(std::any_cast<walker&>(one), score, stream);
    }
    void keep(std::any& one, molasses::detail::archive& bytes) const override { bytes(std::any_cast<walker&>(one)); }
    [[nodiscard]] std::any get(const std::any& many, std::size_t lane) const override {
        return walk_->get(std::any_cast<const batch&>(many), lane);
    }
    void set(std::any& many, std::size_t lane, const std::any& one) const override {
        walk_->set(many.has_value() ? std::any_cast<batch&>(many) : many.emplace<batch>(), lane,
                   std::any_cast<const walker&>(one));
    }
    std::array<molasses::observation, Process::lanes> advance(std::any& many) const override {
        return walk_->advance(std::any_cast<batch&>(many));
    }

private:
    using walker = typename Process::walker;
    using batch = typename Process::batch;

    const Process* walk_;
};

struct any_splitter {
    splitter_kind kind;

    template <molasses::process Process>
    [[nodiscard]] molasses::sample run(const Process& walk, molasses::run_control& control) const {
        return run_hidden(hidden_process<Process>(walk), control);
    }

    void describe(molasses::record& out) const;

private:
    /// It exists for simd's lanes.
    template <std::size_t Lanes>
    [[nodiscard]] molasses::sample run_hidden(const any_process<Lanes>& walk, molasses::run_control& control) const;
};

} // namespace engine
