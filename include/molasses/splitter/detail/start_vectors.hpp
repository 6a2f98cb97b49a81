#pragma once

// The bookkeeping of HMCME, Appendix D of Shotter, arXiv:1011.5426. Numbers such as 2(a) name its steps.
// Its mother trajectories are called start states here, and its daughters trials.

#include <molasses/splitter/detail/master_equation.hpp>

#include <optional>

namespace molasses::detail {

/// Evenly spaced points on the energy, and how many start states each is to have.
struct energy_ladder {
    double spacing = 1;
    std::vector<std::size_t> start_states;

    [[nodiscard]] std::size_t size() const { return start_states.size(); }
    [[nodiscard]] double energy(std::size_t point) const { return (static_cast<double>(point) + 0.5) * spacing; }

    /// The last point met on the way from `point` to this energy.
    [[nodiscard]] std::size_t met(std::size_t point, double at) const {
        const double place = std::clamp(at / spacing - 0.5, 0.0, static_cast<double>(size() - 1));
        return static_cast<std::size_t>(place > static_cast<double>(point) ? std::floor(place) : std::ceil(place));
    }
};

/// The start vectors and weights of one run.
template <class Walker> class start_vectors {
public:
    struct vector {
        Walker state;
        double weight;
        std::size_t point;
        std::size_t origin; ///< its start state's point
        bool from_above;    ///< when it last changed its point
    };

    explicit start_vectors(const energy_ladder& ladder)
        : ladder_(&ladder), points_(ladder.size()), data_(ladder.size()), arrivals_(2 * ladder.size()) {}

    /// 1(b), 2(c).
    void add(const vector& trial) {
        point& at = points_[trial.point];
        if (is_full(trial.point)) {
            at.combined += trial.weight;
        } else {
            at.waiting.push_back(trial);
        }
    }

    /// 2(a), 2(e): draws a start state by weight, from the points that still need one.
    std::optional<vector> draw(double uniform) {
        double total = 0;
        each_eligible([&](point&, std::size_t, const vector& v) { total += v.weight; });
        double below = 0;
        point* home = nullptr;
        std::size_t index = 0;
        each_eligible([&](point& at, std::size_t n, const vector& v) {
            if (below <= uniform * total) {
                home = &at;
                index = n;
            }
            below += v.weight;
        });
        if (home == nullptr) {
            return std::nullopt;
        }
        const vector start_state = home->waiting[index];
        home->waiting[index] = home->waiting.back();
        home->waiting.pop_back();
        ++home->drawn;
        if (start_state.origin != start_state.point && home->spent.size() < most_spent) {
            home->spent.push_back(start_state);
        }
        // Weight moves out of full points in step with the weight that is propagated.
        reallocate(start_state.weight / (total + in_flight_));
        in_flight_ += start_state.weight;
        ++flying_;
        return start_state;
    }

    /// 2(b), 2(f): counts what a start state's trials did, after they were added.
    void retire(const vector& start_state, const point_data& trials) {
        in_flight_ = --flying_ == 0 ? 0 : std::max(in_flight_ - start_state.weight, 0.0);
        data_[start_state.point].add(trials, start_state.weight);
        arrivals_[arrival(start_state.point, start_state.from_above)].add(trials, start_state.weight);
        point& home = points_[start_state.point];
        ++home.retired;
        if (is_full(start_state.point)) {
            for (const vector& v : home.waiting) {
                home.combined += v.weight;
            }
            home.waiting = {};
            home.spent = {};
        }
    }

    /// 2(d), equations D1 to D3: each full point passes on `share` of its weight, by its branching ratios.
    void reallocate(double share) {
        std::vector<double> moved(points_.size());
        for (std::size_t j = 0; j < points_.size(); ++j) {
            moved[j] = share * points_[j].combined;
            points_[j].combined -= moved[j];
        }
        for (std::size_t j = 0; j < points_.size(); ++j) {
            for (const auto& [k, count] : data_[j].ends) {
                const double weight = moved[j] * (count / data_[j].trials);
                if (is_full(k)) {
                    points_[k].combined += weight;
                } else if (weight > 0) {
                    share_among_trials(j, points_[k], weight);
                }
            }
        }
    }

    /// The data of each `arrival`, scaled to its point's number of start states, so that runs can be pooled.
    [[nodiscard]] std::vector<point_data> data() const {
        std::vector<point_data> scaled(arrivals_.size());
        for (std::size_t n = 0; n < arrivals_.size(); ++n) {
            if (arrivals_[n].trials > 0) {
                const std::size_t at = n / 2;
                scaled[n].add(arrivals_[n], static_cast<double>(points_[at].retired) / data_[at].trials);
            }
        }
        return scaled;
    }

private:
    static constexpr std::size_t most_spent = 512;

    struct point {
        std::vector<vector> waiting;
        std::vector<vector> spent; ///< start states, kept in case the waiting ones run out
        double combined = 0;       ///< W, once the point is full
        std::size_t drawn = 0;
        std::size_t retired = 0;
    };

    [[nodiscard]] bool is_full(std::size_t n) const { return points_[n].retired == ladder_->start_states[n]; }

    template <class Visit> void each_eligible(Visit&& visit) {
        for (std::size_t p = 0; p < points_.size(); ++p) {
            for (std::size_t n = 0; points_[p].drawn < ladder_->start_states[p] && n < points_[p].waiting.size(); ++n) {
                visit(points_[p], n, points_[p].waiting[n]);
            }
        }
    }

    /// D3. The paper does not say what happens when j's trials are used up. They then serve again.
    static void share_among_trials(std::size_t j, point& at, double weight) {
        const auto from_j = [j](const vector& v) { return v.origin == j; };
        const bool revived = std::none_of(at.waiting.begin(), at.waiting.end(), from_j);
        if (revived) {
            std::copy_if(at.spent.begin(), at.spent.end(), std::back_inserter(at.waiting), from_j);
            std::erase_if(at.spent, from_j);
        }
        double sum = 0;
        for (const vector& v : at.waiting) {
            sum += from_j(v) ? v.weight : 0;
        }
        for (vector& v : at.waiting) {
            if (from_j(v)) {
                v.weight = (revived ? 0 : v.weight) + weight * (v.weight / sum);
            }
        }
    }

    const energy_ladder* ladder_;
    std::vector<point> points_;
    std::vector<point_data> data_;
    std::vector<point_data> arrivals_;
    double in_flight_ = 0; ///< the weight of the start states whose trials are running
    std::size_t flying_ = 0;
};

} // namespace molasses::detail
