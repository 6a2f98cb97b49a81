#pragma once

#include <molasses/core/detail/memory.hpp>
#include <molasses/core/errors.hpp>
#include <molasses/detail/parallel.hpp>
#include <molasses/splitter/run_options.hpp>
#include <molasses/splitter/sample.hpp>

#include <atomic>
#include <chrono>
#include <numeric>
#include <thread>
#include <utility>

namespace molasses {

namespace detail {
class run_part;
class stretch;
} // namespace detail

/// Keeps a splitter to its `run_options`. Work is done in rounds whose contents never depend on the clock or
/// the threads, so the number of rounds is all that it takes to repeat a run.
class run_control {
public:
    /// For a run of a process with these `scales`. With `wants_hop_rate` unset, only the energy's precision counts.
    run_control(run_options options, const process_scales& scales, bool wants_hop_rate = true)
        : options_(std::move(options)), scales_(scales), wants_hop_rate_(wants_hop_rate),
          rounds_(options_.earlier_rounds) {
        detail::validate(scales);
        detail::require_positive("precision", options_.precision);
        detail::require_positive("energy_precision", options_.energy_precision);
        detail::require_positive("time_limit", options_.time_limit.value_or(units::seconds));
        detail::require_positive("background_lifetime", options_.background_lifetime.value_or(units::seconds));
        detail::require_positive("work_limit", work_limit());
        detail::require(options_.rounds != 0U, "rounds", 0, "at least 1");
        detail::require_between("threads", options_.threads, 0, 4096);
    }

    [[nodiscard]] const run_options& options() const { return options_; }
    /// The root of the random streams, from the seed.
    [[nodiscard]] stream_id stream() const { return stream_id(options_.seed); }
    /// What is done so far: rounds, time summed over the walkers in the process's unit, and work in steps of one
    /// walker.
    [[nodiscard]] std::uint64_t rounds() const { return rounds_; }
    [[nodiscard]] double simulated_time() const { return earlier_time_ + walker_ticks_ * scales_.tick; }
    [[nodiscard]] double work() const { return earlier_work_ + walker_ticks_ * scales_.cost; }
    [[nodiscard]] double work_limit() const { return options_.work_limit.value_or(scales_.work_limit); }
    /// Whether that limit holds. The default one gives way to any other, and lets the first round end.
    [[nodiscard]] bool limits_work() const {
        return options_.work_limit || (!options_.time_limit && !options_.rounds && rounds_ > options_.earlier_rounds);
    }

    /// The ticks that make a round, for this many walkers. Large walkers get longer rounds, so that a replica's stay in
    /// the cache for some ticks.
    [[nodiscard]] std::size_t ticks_per_round(std::size_t walkers) const {
        const double work = scales_.walker_bytes > 1e4 ? 6e6 : scales_.round_work;
        return static_cast<std::size_t>(std::max(1.0, work / (static_cast<double>(walkers) * scales_.cost)));
    }

    /// Calls `task(i)` for each i below `count`, in parallel. Each returns its ticks, summed over its walkers.
    /// If a limit has been reached, nothing is run and the answer is false. The first round always runs.
    template <class Task> bool round(std::size_t count, Task&& task) {
        if ((rounds_ > options_.earlier_rounds && is_at_limit()) || stopped_ || abandoned_) {
            return false;
        }
        std::vector<std::size_t> ticks(count);
        caller_ = std::this_thread::get_id();
        next_check_ = seconds() + 1;
        detail::parallel_for(count, options_.threads, [&](std::size_t i) { ticks[i] = task(i); });
        walker_ticks_ += std::accumulate(ticks.begin(), ticks.end(), 0.0);
        ++rounds_;
        tell(false);
        stopped_ = torn_;
        return !torn_;
    }
    /// A sequence's round is too long to go without a look at the limits. So it asks `is_at_limit` before each part of
    /// one, runs the part with this, and calls `end_round` after the last.
    template <class Task> void part_of_round(std::size_t count, double work, Task&& task) {
        detail::parallel_for(count, options_.threads, task);
        walker_ticks_ += work / scales_.cost;
        if (seconds() > next_check_) {
            next_check_ = seconds() + 0.05;
            tell(false);
        }
    }
    void end_round() { ++rounds_; }
    /// Once this is true, the run has `stopped`.
    bool is_at_limit() { return stopped_ = stopped_ || share_of_limits() >= 1 || (options_.stop && options_.stop()); }

    /// A task may ask this between its ticks, and return early if so. It is true once a limit is reached in a round
    /// that has taken over a second, as those of huge grids or ensembles do. `rounds` cannot repeat such a run.
    bool is_overdue() {
        if (std::this_thread::get_id() == caller_ && !torn_ && seconds() > next_check_) {
            next_check_ = seconds() + 0.05;
            tell(false);
            torn_ =
                (options_.time_limit && seconds() > options_.time_limit->si()) || (options_.stop && options_.stop());
        }
        return torn_;
    }
    /// Whether a limit has ended the run.
    [[nodiscard]] bool stopped() const { return stopped_; }
    /// Tells a checkpoint what is being simulated, so that it can refuse another run's.
    void identify(const record& inputs) {
        for (const auto& [name, value] : inputs.parameters) {
            identity_ = stream_id(identity_).child(std::hash<std::string>{}(name + value)).bits()[0];
        }
    }

    /// Names losses beside which far rarer hops do not matter: a rate, and a share of the process's events.
    void set_other_losses(double rate, double per_event) { other_losses_ = {rate, per_event}; }
    /// Below this, a hop rate need only be bounded.
    [[nodiscard]] double negligible_rate(const sample& found) const {
        return std::max(scales_.least_hop_rate,
                        (other_losses_.first + other_losses_.second * found.activity.value) / 100);
    }

    /// The ratios of the errors to those wanted. At most 1 is good enough.
    [[nodiscard]] double energy_ratio(const sample& found) const {
        const estimate& energy = found.values[observable::energy];
        return energy.error > 0
                   ? energy.error / std::max(std::abs(energy.value), energy.error) / options_.energy_precision
                   : 0;
    }
    [[nodiscard]] double hop_ratio(const sample& found) const {
        const auto [hops, error] = found.log10_hop_rate;
        if (!wants_hop_rate() || std::pow(10.0, hops + 3 * error) < negligible_rate(found)) {
            return 0;
        }
        const double dilution = 1 + scales_.other_loss_rate * std::pow(10.0, std::min(-hops - 2 * error, 300.0));
        return found.hop_rate_is_bound ? 1e3 : error / dilution / options_.precision;
    }
    /// The larger of the two.
    [[nodiscard]] double error_ratio(const sample& found) const {
        return std::max(energy_ratio(found), hop_ratio(found));
    }
    [[nodiscard]] bool wants_hop_rate() const { return wants_hop_rate_ && scales_.barrier > 0; }

    /// Names the stage for the progress report, with a guess at the whole run's work over what is done so far.
    void expect(std::string_view stage, double work_ratio) { expect_work(stage, work_ratio * work()); }
    /// The same with a guess at the whole run's work itself.
    void expect_work(std::string_view stage, double work) {
        stage_ = stage;
        expected_work_ = work;
    }
    /// Gives the last progress report.
    void finish() { tell(true); }

    /// Refuses a run whose walkers would not fit the memory. `setting` is the splitter's name for their number.
    void reserve(std::size_t replicas, std::size_t walkers_each, std::string_view setting = "walkers") const {
        constexpr double tallies = 1.5e5; // that a replica keeps, in bytes
        const double walker = scales_.walker_bytes + sizeof(observation);
        const double each = static_cast<double>(walkers_each + 16) * walker + scales_.context_bytes + tallies;
        detail::require_memory(
            static_cast<double>(replicas) * each, detail::text(replicas, " replicas of ", walkers_each, " walkers"),
            detail::text("lower `method.", setting, "` or `method.replicas`",
                         scales_.context_bytes > 0 ? ", lower `quantum_motion.side_states`, or move fewer axes" : ""));
    }

    /// A splitter shows here what it has found so far. If that is `unfit`, no further round runs.
    void review(const sample& so_far) { abandoned_ = abandoned_ || (unfit_ && unfit_(so_far)); }

    /// Goes on with another process, under what is left of the limits.
    void restart(const process_scales& scales, std::function<bool(const sample&)> unfit) {
        earlier_time_ = simulated_time();
        earlier_work_ = work();
        walker_ticks_ = 0;
        scales_ = scales;
        unfit_ = std::move(unfit);
        abandoned_ = false;
    }

private:
    friend class detail::run_part;
    friend class detail::stretch;

    [[nodiscard]] double seconds() const {
        return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
    }

    [[nodiscard]] double share_of_limits() const {
        double share = limits_work() ? work() / work_limit() : 0;
        if (options_.time_limit) {
            share = std::max(share, seconds() / options_.time_limit->si());
        }
        if (options_.rounds) {
            share = std::max(share, static_cast<double>(rounds_) / static_cast<double>(*options_.rounds));
        }
        return share;
    }

    void tell(bool finished) const {
        if (options_.progress) {
            const double guess = std::max(share_of_limits(), expected_work_ > 0 ? work() / expected_work_ : 0);
            options_.progress({stage_, finished ? 1 : std::min(guess, 0.99), seconds(), finished, expected_work_ > 0});
        }
    }

    run_options options_;
    process_scales scales_;
    bool wants_hop_rate_;
    std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
    std::uint64_t rounds_;
    double walker_ticks_ = 0;
    double earlier_time_ = 0; ///< before the last `restart`
    double earlier_work_ = 0;
    std::function<bool(const sample&)> unfit_;
    bool abandoned_ = false;
    bool stopped_ = false;
    /// A limit ended a round part way. It is an atomic that can be copied.
    struct flag : std::atomic<bool> {
        flag() : std::atomic<bool>(false) {}
        flag(const flag& other) : std::atomic<bool>(other.load()) {}
        flag& operator=(const flag& other) {
            store(other.load());
            return *this;
        }
        using std::atomic<bool>::operator=;
    } torn_;
    std::thread::id caller_;
    double next_check_ = 0;      ///< at the limits, within a round
    std::uint64_t identity_ = 0; ///< These three are for a checkpoint.
    std::size_t stretches_ = 0;
    bool lacks_walkers_ = false;
    std::string_view stage_;
    double expected_work_ = 0;
    std::pair<double, double> other_losses_;
};

} // namespace molasses
