#pragma once

#include <molasses/core/detail/archive.hpp>

#include <algorithm>
#include <chrono>
#include <functional>
#include <optional>
#include <utility>

namespace molasses {

namespace detail {
class stretch;
} // namespace detail

/// For `run_options::checkpoint`. It lets a run that was killed, or that a limit ended, go on to the result that it
/// would have had. Only the limits and the threads may change in between. It serves one call, which may make several
/// runs, with the library's splitters.
class checkpoint {
public:
    /// `save` gets the bytes to store: when a limit ends the run, and at intervals that grow from 2 s to a minute.
    /// `saved` is the last that it got in an earlier run of the same build, or is empty.
    explicit checkpoint(std::function<void(std::string_view)> save, std::string_view saved = {})
        : save_(std::move(save)) {
        if (!saved.empty()) {
            detail::archive bytes(saved);
            bytes(runs_);
        }
    }

    /// For the library: calls `work`, which makes many runs that limits may cut. Each would store all that came before
    /// it, so they store only when that is due, and once at the end.
    void store_seldom(const std::function<void()>& work) {
        const bool was_seldom = std::exchange(is_seldom_, true);
        try {
            work();
        } catch (...) {
            is_seldom_ = was_seldom;
            throw;
        }
        is_seldom_ = was_seldom;
        if (is_behind_) {
            save();
        }
    }

private:
    friend class detail::stretch;

    /// One stretch of rounds.
    struct entry {
        std::uint64_t mark = 0; ///< tells it from other stretches
        std::uint64_t done = 0;
        std::uint64_t rounds = 0;
        double walker_ticks = 0;
        bool whole = false;
        std::string sums{};
        std::string walkers{};

        void keep(detail::archive& bytes) { bytes(mark, done, rounds, walker_ticks, whole, sums, walkers); }
    };

    struct run_log {
        std::uint64_t key = 0;
        std::vector<entry> finished{};
        entry last{};            ///< the stretch in which it was last seen, with its walkers; none once the run is over
        std::size_t last_at = 0; ///< the stretches before that one
        bool is_cut = false;

        void keep(detail::archive& bytes) { bytes(key, finished, last, last_at); }
    };

    /// Of the run that is under way.
    run_log& log_of(std::uint64_t key) {
        if (!current_ && !runs_.empty() && runs_.front().key != key) {
            throw bad_input("the checkpoint is of another run, or is from another build", "checkpoint");
        }
        if (!current_ || runs_[*current_].key != key) {
            if (current_ && !runs_[*current_].is_cut) {
                runs_[*current_].last = {};
            }
            const auto found = std::ranges::find(runs_, key, &run_log::key);
            current_ = static_cast<std::size_t>(found - runs_.begin());
            if (found == runs_.end()) {
                runs_.push_back({key});
            }
        }
        return runs_[*current_];
    }

    [[nodiscard]] double seconds() const {
        return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
    }

    void save_cut_run() {
        is_behind_ = true;
        if (!is_seldom_ || seconds() > due_) {
            save();
        }
    }

    void save() {
        is_behind_ = false;
        detail::archive bytes;
        bytes(runs_);
        save_(bytes.bytes());
        due_ = seconds() + std::min(seconds(), 60.0);
    }

    std::function<void(std::string_view)> save_;
    std::vector<run_log> runs_;
    std::optional<std::size_t> current_;
    std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
    bool is_seldom_ = false;
    bool is_behind_ = false; ///< a run was cut, and is not stored yet
    double due_ = 2;         ///< in seconds since then
};

} // namespace molasses
