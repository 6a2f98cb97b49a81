#pragma once

// How the library's splitters spend their rounds.

#include <molasses/splitter/checkpoint.hpp>
#include <molasses/splitter/run_control.hpp>

#include <mutex>

namespace molasses::detail {

using keeper = std::function<void(archive&)>;

/// Rounds between which a splitter decides nothing. All that it decides after them follows from their sums. So a
/// checkpoint holds the sums of each stretch, and the walkers of the last. A run that goes on from it takes the same
/// decisions again without any work, until it comes to that last stretch.
class stretch {
public:
    /// Whether it ran to its end, if the checkpoint has it finished. Its sums are then in place.
    std::optional<bool> outcome;
    /// How far it has come, in the caller's unit.
    std::uint64_t done = 0;

    /// `mark` is any number that tells it from other stretches, such as its size.
    stretch(run_control& control, std::size_t mark, keeper sums, keeper walkers)
        : control_(&control), kept_(control.options().checkpoint), sums_(std::move(sums)), walkers_(std::move(walkers)),
          mark_(mark) {
        if (kept_ == nullptr) {
            return;
        }
        log_ = &kept_->log_of(control.stream().child(control.identity_).bits()[0]);
        const std::size_t index = control.stretches_++;
        if (index < log_->finished.size()) {
            recall(log_->finished[index]);
            outcome = log_->finished[index].whole;
        } else if (index == log_->last_at && !log_->last.walkers.empty()) {
            recall(log_->last);
            archive bytes(log_->last.walkers);
            walkers_(bytes);
            done = log_->last.done;
        } else if (control.lacks_walkers_) {
            throw bad_input("a run in the checkpoint has ended by itself, and cannot go on", "checkpoint");
        }
        control.lacks_walkers_ = outcome.has_value();
    }

    /// Notes the walkers as they are, between two rounds, and saves the checkpoint if that is due.
    void note() const {
        if (kept_ != nullptr) {
            archive bytes;
            walkers_(bytes);
            log_->last = entry(false);
            log_->last.walkers = bytes.bytes();
            log_->last_at = log_->finished.size();
            if (is_due()) {
                kept_->save();
            }
        }
    }
    /// The same, only if a save is due or a limit has ended the run. A round that it tore leaves nothing to note.
    void note_if_needed() const {
        if (kept_ != nullptr && !control_->torn_ && (control_->stopped_ || is_due())) {
            note();
        }
    }

    /// Returns `whole`. If a limit has ended the run, it will go on from the last note.
    [[nodiscard]] bool end(bool whole) const {
        if (kept_ != nullptr && control_->stopped_) {
            log_->finished.resize(log_->last_at);
            log_->is_cut = true;
            kept_->save_cut_run();
        } else if (kept_ != nullptr) {
            log_->finished.push_back(entry(whole));
        }
        return whole;
    }

private:
    [[nodiscard]] bool is_due() const { return kept_->seconds() > kept_->due_; }

    [[nodiscard]] checkpoint::entry entry(bool whole) const {
        archive bytes;
        sums_(bytes);
        return {mark_, done, control_->rounds_, control_->walker_ticks_, whole, bytes.bytes()};
    }

    void recall(const checkpoint::entry& stored) {
        if (stored.mark != mark_) {
            throw bad_input("the checkpoint is of another run, or is from another build", "checkpoint");
        }
        archive bytes(stored.sums);
        sums_(bytes);
        control_->rounds_ = stored.rounds;
        control_->walker_ticks_ = stored.walker_ticks;
    }

    run_control* control_;
    checkpoint* kept_;
    checkpoint::run_log* log_ = nullptr;
    keeper sums_;
    keeper walkers_;
    std::uint64_t mark_;
};

/// One round, which calls `tick(replica)` `ticks` times for each replica. False at a limit.
template <class Tick> bool round_of_ticks(run_control& control, std::size_t replicas, std::size_t ticks, Tick&& tick) {
    // A replica's ticks come in ever smaller pieces, so that the threads end a round together. One thread at a time
    // takes a replica's next ticks, so the order of the pieces changes nothing.
    constexpr std::size_t pieces = 4;
    std::vector<std::mutex> taken(replicas);
    return control.round(pieces * replicas, [&](std::size_t index) {
        const std::size_t piece = index / replicas;
        const std::size_t own = (ticks >> piece) - (piece + 1 < pieces ? ticks >> (piece + 1) : 0);
        const std::scoped_lock alone(taken[index % replicas]);
        std::size_t done = 0;
        for (std::size_t n = 0; n < own && !control.is_overdue(); ++n) {
            done += tick(index % replicas);
        }
        return done;
    });
}

/// Calls `tick(replica)` `ticks` times for each replica, in rounds. False if a limit cut it short. `sums` keeps all
/// that the caller will read of them, and `walkers` all else that they change.
template <class Tick>
bool run_ticks(run_control& control, std::size_t replicas, std::size_t walkers_each, std::size_t ticks, Tick&& tick,
               const keeper& sums, const keeper& walkers) {
    stretch part(control, replicas * walkers_each * ticks, sums, walkers);
    if (part.outcome) {
        return *part.outcome;
    }
    while (part.done < ticks) {
        const std::size_t now =
            std::min<std::size_t>(ticks - part.done, control.ticks_per_round(replicas * walkers_each));
        const bool ran = round_of_ticks(control, replicas, now, tick);
        part.done += ran ? now : 0;
        part.note_if_needed();
        if (!ran) {
            return part.end(false);
        }
    }
    return part.end(true);
}

} // namespace molasses::detail
