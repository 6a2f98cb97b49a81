#pragma once

#include <molasses/splitter/run_control.hpp>

namespace molasses::detail {

/// The control of one of `count` runs that follow each other, and share the limits of a whole.
class run_part {
public:
    run_control control;

    run_part(run_control& whole, const process_scales& scales, std::size_t index, std::size_t count)
        : control(share_of(whole, index, count), scales, whole.wants_hop_rate()), whole_(&whole) {}

    /// Adds what was done to the whole.
    void add_to_whole() const {
        whole_->walker_ticks_ += control.walker_ticks_;
        whole_->rounds_ = std::max(whole_->rounds_, control.rounds_);
        whole_->stopped_ = whole_->stopped_ || control.stopped_;
    }

private:
    static run_options share_of(const run_control& whole, std::size_t index, std::size_t count) {
        run_options options = whole.options();
        const auto left = static_cast<double>(count - index);
        options.checkpoint = nullptr;
        options.seed = whole.stream().child(index).bits()[0];
        if (options.time_limit) {
            options.time_limit = std::max(*options.time_limit - whole.seconds() * units::seconds, units::ms) / left;
        }
        if (options.work_limit) {
            options.work_limit = std::max(*options.work_limit - whole.work(), 1.0) / left;
        }
        return options;
    }

    run_control* whole_;
};

} // namespace molasses::detail
