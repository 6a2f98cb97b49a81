#pragma once

// The stages of a weighted ensemble, once its walkers have settled.

#include <molasses/splitter/detail/measure.hpp>
#include <molasses/splitter/detail/tail_history.hpp>
#include <molasses/splitter/detail/weighted_replica.hpp>

namespace molasses::detail {

/// About as many as a lifetime of minutes takes.
inline constexpr std::size_t usual_bins = 24;

template <process Process> class weighted_run {
    /// Walkers that share a context are waves, whose `loss` already sums over many ways out. They get fewer bins.
    static constexpr bool costly = shares_context<Process>;

public:
    weighted_run(const Process& walk, run_control& control, const settled_state<Process>& start, std::size_t per_bin)
        : walk_(&walk), control_(&control), start_(&start),
          per_bin_(walkers_in_bin(per_bin, walk.scales(), control.options().precision)),
          bins_(costly ? score_bins(start.score, start.spread, 1.5, 0.05) : score_bins(start.score, start.spread)) {
        bins_.least_weight = std::max(bins_.least_weight, std::pow(negligible_ * walk.scales().tick, 1.5));
        for (const auto& settled : start.ensembles) {
            replicas_.emplace_back(settled, control.stream().child(1).child(replicas_.size()));
        }
    }

    /// Lets the ensemble climb to the lip, moving the bins as it goes, and then lets the tail fill.
    /// The first hop comes early, with a tiny weight; the flux is steady after about twice that time. It is false if
    /// the run ends here: at a limit, or as hops are shown not to matter.
    bool burn_in() {
        const auto epoch = static_cast<std::size_t>(std::ceil(start_->ticks / 2));
        double elapsed = 0;
        double end = 0;
        std::vector<double> fluxes;
        control_->expect("climbing", 0);
        while (end == 0 || elapsed < end) {
            std::vector<tally> sums(replicas_.size());
            size_ = whole_batches<Process>(per_bin_ * std::min(bins_.size(), reached_ + 12));
            // An ensemble must have a walker for each bin that it may occupy.
            size_ = std::max(size_, whole_batches<Process>(2 * bins_.size()));
            if (!run_epoch(epoch, sums)) {
                return false;
            }
            elapsed += static_cast<double>(epoch);
            tally all;
            for (const tally& sum : sums) {
                all.add(sum);
            }
            const std::vector<double> weights = take_occupation();
            tails_.add(elapsed - static_cast<double>(epoch) / 2, bins_.edges(), weights);
            if (without_tail().converged) {
                return false;
            }
            const double top = weights[reached_];
            if (end == 0 && (all.escapes > 0 || top < bins_.least_weight || elapsed > 50 * start_->ticks)) {
                end = std::max(2 * elapsed, least_burn_in() * start_->ticks);
            }
            fluxes.push_back(all.hops / all.ticks);
            if (end > 0 && elapsed >= end && elapsed < 50 * start_->ticks && still_rises(fluxes)) {
                end = 1.5 * elapsed;
            }
            bins_.respace(weights, all.hops / all.ticks);
            ticks_left_ = (end > 0 ? end - elapsed : std::max(elapsed, least_burn_in() * start_->ticks - elapsed)) +
                          (costly ? 3 : 6) * start_->ticks;
        }
        burnt_ticks_ = elapsed;
        relaxation_ = costly ? std::max(start_->ticks, elapsed / 3.5) : start_->ticks;
        size_ = whole_batches<Process>(per_bin_ * bins_.size());
        for (auto& replica : replicas_) {
            replica.guided = true;
        }
        return !without_tail().converged;
    }

    /// What a run has that ends in its burn-in. The bulk is steady, but the flux still grows, and so is no estimate.
    [[nodiscard]] sample without_tail() const {
        const process_scales scales = walk_->scales();
        sample found = pooled(so_far_, scales, start_->cell);
        const sample& bulk = start_->found;
        if (bulk.hop_rate_is_bound) {
            // While the tail fills, the hops that were seen are too few by a factor that is taken to be under a
            // hundred. Once it is full, its own bound holds.
            const double seen = found.log10_hop_rate.value + 2 * found.log10_hop_rate.error;
            const double by_hops = found.hop_rate_is_bound ? -endless : seen + (burnt_ticks_ > 0 ? 0 : 2);
            give_bound(found,
                       std::min(std::max(std::log10(bound()), by_hops), std::max(bulk.log10_hop_rate.value, seen)));
        }
        found.relaxation_time = bulk.relaxation_time;
        found.converged = found.hop_rate_is_bound && control_->error_ratio(found) <= 1;
        if (!found.converged) {
            const auto walkers = static_cast<double>(replicas_.size() * size_);
            found.missing = "its walkers were still climbing towards the lip";
            found.times_as_long = 1 + ticks_left_ * walkers * scales.cost / control_->work();
        }
        return found;
    }

    sample measure() {
        sample found = detail::measure(
            *walk_, *control_, *start_, relaxation_, size_, [&](std::size_t r, tally& sum) { return tick(r, sum); },
            [&](sample& so_far) {
                drop_stray_hops(so_far);
                if (so_far.converged) {
                    return true;
                }
                note_tail();
                const bool is_precise = control_->energy_ratio(so_far) <= 1;
                if (is_precise && bound() < negligible_) {
                    give_bound(so_far, std::log10(bound()));
                    so_far.converged = true;
                    return true;
                }
                return is_precise && so_far.hop_rate_is_bound && tails_.bound() < 1e6 * score_bins::lightest;
            },
            [&](archive& bytes) { keep_occupation(bytes); }, [&](archive& bytes) { keep_walkers(bytes); });
        if (std::ranges::any_of(replicas_, [](const auto& one) { return one.occupation.empty(); })) { // it had no time
            return without_tail();
        }
        drop_stray_hops(found);
        if (found.hop_rate_is_bound && !found.converged) {
            note_tail();
            found.log10_hop_rate.value = std::min(found.log10_hop_rate.value, std::log10(bound()));
        }
        return found;
    }

private:
    /// A small ensemble's flux has a long tail, so waves on one axis get more walkers. Other waves cost too much for
    /// that, and a rough answer would spend most of its time in the burn-in.
    static std::size_t walkers_in_bin(std::size_t usual, const process_scales& scales, double precision) {
        const std::size_t fewer = (2 * usual + 2) / 3;
        return costly            ? (scales.strata == 1 ? 2 * usual : fewer)
               : precision < 0.2 ? usual
                                 : std::max<std::size_t>(fewer, 4);
    }

    /// In relaxation times. The bulk has settled already, and a walker takes about two to fall back to it from the lip.
    [[nodiscard]] double least_burn_in() const { return costly || control_->options().precision >= 0.2 ? 3 : 5; }

    /// On the hop rate.
    [[nodiscard]] double bound() const {
        return tails_.bound() * static_cast<double>(walk_->scales().strata) / walk_->scales().tick;
    }

    static void give_bound(sample& found, double log10_hop_rate) {
        found.log10_hop_rate = {log10_hop_rate, 0};
        found.hop_rate_is_bound = true;
        found.exit_rate_is_bound.fill(true);
    }

    /// Splitting ends at the least weight. Hops that weigh less come from stray walkers, and say nothing of the rate.
    void drop_stray_hops(sample& found) const {
        if (!found.hop_rate_is_bound &&
            found.log10_hop_rate.value < std::log10(bins_.least_weight / walk_->scales().tick)) {
            give_bound(found, std::log10(bound()));
            found.converged = false;
        }
    }

    /// Whether the last third has over twice the flux of the third before it.
    static bool still_rises(const std::vector<double>& fluxes) {
        const auto third = static_cast<std::ptrdiff_t>(fluxes.size() / 3);
        const auto late = fluxes.end() - third;
        return std::accumulate(late, fluxes.end(), 0.0) > 2 * std::accumulate(late - third, late, 0.0);
    }

    bool run_epoch(std::size_t ticks, std::vector<tally>& sums) {
        const auto all_sums = [&](archive& bytes) {
            bytes(sums);
            keep_occupation(bytes);
        };
        const bool whole = run_ticks(
            *control_, replicas_.size(), size_, ticks, [&](std::size_t r) { return tick(r, sums[r]); }, all_sums,
            [&](archive& bytes) { keep_walkers(bytes); });
        for (std::size_t r = 0; r < sums.size(); ++r) { // a replica's unit weight stands for several walkers
            so_far_[r].add(sums[r], 8);
        }
        return whole;
    }

    void keep_occupation(archive& bytes) {
        for (auto& replica : replicas_) {
            bytes(replica.occupation);
        }
    }
    void keep_walkers(archive& bytes) {
        for (auto& replica : replicas_) {
            bytes(replica);
        }
    }

    std::size_t tick(std::size_t r, tally& sum) { return replicas_[r].tick_into(sum, start_->cell, bins_, size_); }

    /// Each bin's mean weight since `take_occupation`, and the ticks of each replica in that time.
    [[nodiscard]] std::pair<std::vector<double>, double> occupation() const {
        std::vector<double> weights(bins_.size());
        for (const auto& replica : replicas_) {
            std::transform(weights.begin(), weights.end(), replica.occupation.begin(), weights.begin(), std::plus{});
        }
        const double total = std::max(std::accumulate(weights.begin(), weights.end(), 0.0), 1e-300);
        for (double& weight : weights) {
            weight /= total;
        }
        return {weights, total / static_cast<double>(replicas_.size())};
    }

    std::vector<double> take_occupation() {
        std::vector<double> weights = occupation().first;
        for (auto& replica : replicas_) {
            replica.occupation.clear();
        }
        for (std::size_t n = 0; n < weights.size(); ++n) {
            reached_ = weights[n] > 0 || n == 0 ? n : reached_;
        }
        return weights;
    }

    /// During the measurement, whose mean weights are those of its middle.
    void note_tail() {
        const auto [weights, ticks] = occupation();
        tails_.add(burnt_ticks_ + ticks / 2, bins_.edges(), weights);
    }

    const Process* walk_;
    run_control* control_;
    const settled_state<Process>* start_;
    std::size_t per_bin_;
    score_bins bins_;
    std::vector<weighted_replica<Process>> replicas_;
    std::vector<tally> so_far_ = start_->groups; ///< before the measurement
    double negligible_ = control_->negligible_rate(start_->found);
    tail_history tails_;
    double burnt_ticks_ = 0;
    double ticks_left_ = (costly ? 6 : 11) * start_->ticks; ///< a guess, until the run can converge
    std::size_t size_ = 0;
    double relaxation_ = 1;   ///< of the flux, in ticks
    std::size_t reached_ = 0; ///< the highest bin that held any weight
};

} // namespace molasses::detail
