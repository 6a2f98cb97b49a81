#pragma once

#include <molasses/splitter/measure.hpp>
#include <molasses/splitter/start_vectors.hpp>

#include <list>

namespace molasses::detail {

/// One run of HMCME. Each lane carries a daughter, and takes the next one as soon as it meets a new point.
template <process Process> class hmcme_run {
    using pool = start_vectors<typename Process::walker>;

public:
    hmcme_run(const settled_state<Process>& start, std::size_t replica, const energy_ladder& ladder,
              const process_scales& scales, std::size_t daughters, stream_id stream)
        : ladder_(&ladder), daughters_(daughters), cell_(start.cell),
          quiet_(static_cast<std::size_t>(std::ceil(2 * start.ticks))),
          recording_(whole_periods(4 * start.ticks, scales)),
          longest_(static_cast<std::size_t>(std::ceil(10 * start.ticks))),
          crowd_(start.crowds[replica], start.crowds[replica].size(), stream), lanes_(crowd_.size()), pool_(ladder) {}

    [[nodiscard]] bool done() const { return done_; }
    [[nodiscard]] std::vector<point_data> data() const { return pool_.data(); }

    /// Returns the walkers that took the tick.
    std::size_t tick() {
        if (done_) {
            return 0;
        }
        crowd_.tick();
        if (++ticks_ <= quiet_ + recording_) {
            record_crossings();
        } else {
            follow_daughters();
        }
        if (ticks_ >= quiet_ + recording_) {
            fill_lanes();
        }
        return crowd_.size();
    }

private:
    struct family {
        typename pool::vector mother;
        std::size_t launched = 0;
        point_data results{};
        std::map<std::size_t, typename Process::walker> kept{}; ///< one daughter for each end point
    };
    struct lane {
        family* home = nullptr;
        std::size_t ticks = 0;
        std::size_t point = 0;
    };

    /// 1(a): direct simulation over whole periods of the driving. A fair sample of its crossings is kept.
    void record_crossings() {
        const std::size_t wanted = 4 * ladder_->mothers[0];
        for (std::size_t slot = 0; slot < crowd_.size(); ++slot) {
            const observation& seen = crowd_.seen()[slot];
            const std::size_t before = lanes_[slot].point;
            const std::size_t now = lanes_[slot].point = ladder_->met(before, seen.energy);
            const bool last_chance = ticks_ == quiet_ + recording_ && crossings_ == 0;
            if (ticks_ > quiet_ && !seen.escaped && (now != before || last_chance)) {
                const std::size_t place = ++crossings_ <= wanted ? first_.size() : crowd_.random().below(crossings_);
                if (place < wanted) {
                    first_.resize(std::max(first_.size(), place + 1));
                    first_[place] = {crowd_.get(slot), 1, now, before, now < before};
                }
            }
        }
        crowd_.replace_escaped();
        if (ticks_ == quiet_ + recording_) {
            for (const auto& vector : first_) {
                pool_.add(vector);
            }
            first_ = {};
        }
    }

    /// 2(b). A daughter that lingers is ended at its own point, so that none can hold a lane for ever.
    void follow_daughters() {
        for (std::size_t slot = 0; slot < crowd_.size(); ++slot) {
            lane& running = lanes_[slot];
            if (running.home == nullptr) {
                continue;
            }
            family& home = *running.home;
            const observation& seen = crowd_.seen()[slot];
            home.results.dwell.add(seen, 1, cell_);
            const std::size_t end = ladder_->met(home.mother.point, seen.energy);
            if (!seen.escaped && end == home.mother.point && ++running.ticks < longest_) {
                continue;
            }
            if (!seen.escaped && crowd_.random().uniform() * ++home.results.ends[end] < 1) {
                home.kept.insert_or_assign(end, crowd_.get(slot));
            }
            running.home = nullptr;
            if (++home.results.daughters == static_cast<double>(daughters_)) {
                for (const auto& [point, state] : home.kept) {
                    const double branching = home.results.ends[point] / home.results.daughters;
                    const std::size_t origin = home.mother.point;
                    pool_.add({state, branching * home.mother.weight, point, origin,
                               point == origin ? home.mother.from_above : point < origin});
                }
                pool_.retire(home.mother, home.results);
                families_.remove_if([&](const family& f) { return &f == &home; });
            }
        }
    }

    void fill_lanes() {
        bool exhausted = false;
        for (std::size_t slot = 0; slot < crowd_.size(); ++slot) {
            if (lanes_[slot].home != nullptr) {
                continue;
            }
            exhausted = exhausted || ((families_.empty() || families_.back().launched == daughters_) && !add_family());
            if (!exhausted) {
                family& home = families_.back();
                ++home.launched;
                lanes_[slot] = {&home};
                crowd_.put_clone(slot, home.mother.state);
            }
        }
        done_ = families_.empty();
    }

    bool add_family() {
        auto mother = pool_.draw(crowd_.random().uniform());
        if (!mother) {
            pool_.reallocate(0.5);
            mother = pool_.draw(crowd_.random().uniform());
        }
        if (mother) {
            families_.push_back({*mother});
        }
        return mother.has_value();
    }

    const energy_ladder* ladder_;
    std::size_t daughters_;
    double cell_;
    std::size_t quiet_; ///< ticks in which this run parts from others with the same start
    std::size_t recording_;
    std::size_t longest_;
    crowd<Process> crowd_;
    std::vector<lane> lanes_;
    pool pool_;
    std::vector<typename pool::vector> first_;
    std::list<family> families_;
    std::size_t ticks_ = 0;
    std::size_t crossings_ = 0;
    bool done_ = false;
};

} // namespace molasses::detail
