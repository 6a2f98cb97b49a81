#pragma once

#include <molasses/splitter/detail/tally.hpp>

#include <optional>
#include <vector>

namespace molasses::detail {

/// The least multiple of 16, and of the lanes, that holds `walkers`. So most SIMD widths run the same walkers.
template <process Process> std::size_t whole_batches(std::size_t walkers) {
    const std::size_t unit = (15 + Process::lanes) / Process::lanes * Process::lanes;
    return (walkers + unit - 1) / unit * unit;
}

/// Walkers that advance together, in full batches, with a source of random numbers for their keeper.
template <process Process> class ensemble {
public:
    using walker = typename Process::walker;

    /// All start at one phase of the driving, so that any can stand in for another. It is random unless given.
    ensemble(const Process& walk, std::size_t size, stream_id stream, std::size_t stratum = 0,
             std::optional<double> phase = {})
        : walk_(&walk), random_(stream), stratum_(stratum) {
        const double turns = phase.value_or(random_.uniform());
        resize(size);
        for (std::size_t slot = 0; slot < size; ++slot) {
            if constexpr (shares_context<Process>) {
                put(slot, walk.start(random_.next(), turns, stratum));
            } else {
                put(slot, walk.start(random_.next(), turns));
            }
        }
    }

    /// Walkers with the past of `other`'s, and a future of their own.
    ensemble(const ensemble& other, std::size_t size, stream_id stream)
        : walk_(other.walk_), random_(stream), stratum_(other.stratum_) {
        resize(size);
        for (std::size_t slot = 0; slot < size; ++slot) {
            put_clone(slot, other.get(slot % other.size()));
        }
    }

    [[nodiscard]] std::size_t size() const { return seen_.size(); }
    [[nodiscard]] const std::vector<observation>& seen() const { return seen_; }
    stream_source& random() { return random_; }

    /// New slots must be filled before the next tick.
    void resize(std::size_t size) {
        batches_.resize(size / Process::lanes);
        seen_.resize(size);
    }

    [[nodiscard]] walker get(std::size_t slot) const {
        return walk_->get(batches_[slot / Process::lanes], slot % Process::lanes);
    }
    void put(std::size_t slot, const walker& one) {
        walk_->set(batches_[slot / Process::lanes], slot % Process::lanes, one);
    }
    void put_clone(std::size_t slot, walker one) {
        walk_->reseed(one, random_.next());
        put(slot, one);
    }
    /// Clones its walkers until there are `count`.
    void grow(std::size_t count) {
        const std::size_t before = size();
        resize(std::max(count, before));
        for (std::size_t slot = before; slot < count; ++slot) {
            put_clone(slot, get(slot % before));
        }
    }
    /// Makes the second half a copy of the first, and adds `score` to that of each copy.
    void copy_half(double score) {
        for (std::size_t slot = 0; slot < size() / 2; ++slot) {
            walker one = get(slot);
            if constexpr (has_hot_start<Process>) {
                if (score > 0) {
                    walk_->heat(one, score, random_.next());
                }
            }
            put_clone(size() / 2 + slot, std::move(one));
        }
    }

    void keep(archive& bytes) {
        const std::size_t before = size();
        std::size_t count = before;
        walker one = get(0);
        bytes(count, random_);
        resize(count);
        for (std::size_t slot = 0; slot < count; ++slot) {
            one = slot < before ? get(slot) : one;
            keep_walker(*walk_, one, bytes);
            put(slot, one);
        }
    }

    void restart() { *this = ensemble(*walk_, size(), random_.next(), stratum_); }

    void tick() {
        auto out = seen_.begin();
        for (auto& batch : batches_) {
            out = std::ranges::copy(advance_batch(*walk_, batch, context_), out).out;
        }
    }

    /// Replaces each walker that left by a clone of one that did not (Fleming and Viot's scheme). That is one from its
    /// own run of `group` slots, if any is left there.
    void replace_escaped(std::size_t group) {
        const auto all_left = [&](std::size_t first, std::size_t count) {
            return std::ranges::all_of(std::span(seen_).subspan(first, count), &observation::escaped);
        };
        if (all_left(0, size())) {
            restart();
            return;
        }
        for (std::size_t first = 0; first < size(); first += group) {
            const bool emptied = all_left(first, group);
            for (std::size_t slot = first; slot < first + group; ++slot) {
                std::size_t source = slot;
                while (seen_[source].escaped) {
                    source = emptied ? random_.below(size()) : first + random_.below(group);
                }
                if (source != slot) {
                    put_clone(slot, get(source));
                }
            }
        }
    }

    /// One tick of direct simulation. Returns the walkers that took it.
    std::size_t tick_into(tally& sum, double cell) {
        tick();
        for (const observation& one : seen_) {
            sum.add(one, 1, cell);
        }
        replace_escaped(size());
        return size();
    }

private:
    const Process* walk_;
    stream_source random_;
    std::size_t stratum_;
    typename context_of<Process>::type context_{};
    std::vector<typename Process::batch> batches_;
    std::vector<observation> seen_;
};

} // namespace molasses::detail
