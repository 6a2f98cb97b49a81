#pragma once

// The statistics of a few long quantum trajectories.

#include <molasses/core/estimate.hpp>
#include <molasses/core/random.hpp>

#include <Eigen/Core>

#include <cmath>
#include <vector>

namespace molasses::detail {

/// Sums over some of one trajectory's ticks.
struct trajectory_sums {
    double ticks = 0;
    double rate = 0;
    double energy_squared = 0; ///< of all axes together
    Eigen::Vector3d energy = Eigen::Vector3d::Zero();
    /// What the photons' luck brought in, less what the atom still holds. In the steady state its mean is 0.
    Eigen::Vector3d surplus = Eigen::Vector3d::Zero();
    vec3<Eigen::VectorXd> populations{};

    void add(const trajectory_sums& other) {
        ticks += other.ticks;
        rate += other.rate;
        energy_squared += other.energy_squared;
        energy += other.energy;
        surplus += other.surplus;
        for (std::size_t a = 0; a < 3; ++a) {
            if (populations[a].size() == 0) {
                populations[a] = other.populations[a];
            } else {
                populations[a] += other.populations[a];
            }
        }
    }
};

/// Each trajectory's mean over time of `sum(trajectory_sums)`.
template <class Sum> Eigen::ArrayXd time_means(const std::vector<trajectory_sums>& each, Sum&& sum) {
    Eigen::ArrayXd result(static_cast<Eigen::Index>(each.size()));
    std::transform(each.begin(), each.end(), result.begin(),
                   [&](const trajectory_sums& s) { return sum(s) / s.ticks; });
    return result;
}

/// Of independent values.
inline estimate mean_of(const Eigen::ArrayXd& y) {
    const auto n = static_cast<double>(y.size());
    return {y.mean(), std::sqrt((y - y.mean()).square().sum() / (n * (n - 1)))};
}

/// The same, given a control x whose true mean is 0: the straight line through the pairs, read at x = 0.
inline estimate controlled_mean(const Eigen::ArrayXd& y, const Eigen::ArrayXd& x) {
    const auto n = static_cast<double>(y.size());
    const double spread = (x - x.mean()).square().sum();
    if (!(spread > 1e-9 * x.square().sum())) {
        return mean_of(y);
    }
    const Eigen::ArrayXd rest = y - ((x - x.mean()) * y).sum() / spread * x;
    const double variance = (rest - rest.mean()).square().sum() / (n - 2);
    return {rest.mean(), std::sqrt(variance * (1 / n + x.mean() * x.mean() / spread))};
}

/// Independent trajectories, each with its sums over blocks of time.
template <class Simulator> class trajectory_ensemble {
public:
    static constexpr std::size_t count = 16;

    /// The trajectories start evenly spread over the light's period, so that a run covers it evenly.
    trajectory_ensemble(const Simulator& simulator, stream_id stream) : simulator_(&simulator) {
        for (std::size_t i = 0; i < count; ++i) {
            stream_source random(stream.child(i));
            const auto atom = simulator.start(random.next(), static_cast<double>(i) / count);
            members_.push_back({atom, atom, random});
        }
    }

    [[nodiscard]] double ticks() const { return members_.front().ticks; }

    /// Runs one trajectory on. Blocks double in length as they fill up.
    void run(std::size_t i, std::size_t ticks) {
        member& m = members_[i];
        for (std::size_t n = 0; n < ticks; ++n) {
            if (m.blocks.size() == most_blocks && m.blocks.back().ticks == m.block_ticks) {
                for (std::size_t b = 0; b < most_blocks / 2; ++b) {
                    m.blocks[b] = m.blocks[2 * b];
                    m.blocks[b].add(m.blocks[2 * b + 1]);
                }
                m.blocks.resize(most_blocks / 2);
                m.block_ticks *= 2;
            }
            if (m.blocks.empty() || m.blocks.back().ticks == m.block_ticks) {
                m.blocks.emplace_back();
            }
            const auto seen = tick(m);
            const Eigen::Vector3d energy(seen.axis_energy.data());
            const Eigen::Vector3d surplus = Eigen::Vector3d(seen.luck.data()) - (energy - m.energy);
            m.blocks.back().add({1, seen.activity, seen.energy * seen.energy, energy, surplus, seen.populations});
            m.energy = energy;
        }
    }

    /// Each trajectory's sums between two shares of the run.
    [[nodiscard]] std::vector<trajectory_sums> between(double from, double to) const {
        std::vector<trajectory_sums> result(count);
        for (std::size_t i = 0; i < count; ++i) {
            const auto size = static_cast<double>(members_[i].blocks.size());
            for (auto b = static_cast<std::size_t>(from * size); b < static_cast<std::size_t>(std::ceil(to * size));
                 ++b) {
                result[i].add(members_[i].blocks[b]);
            }
        }
        return result;
    }

private:
    static constexpr std::size_t most_blocks = 128;

    struct member {
        typename Simulator::walker atom;
        typename Simulator::walker past; ///< one of its own earlier states, each with the same odds
        stream_source random;
        double ticks = 0;
        double block_ticks = 1;
        Eigen::Vector3d energy = Eigen::Vector3d::Zero(); ///< after the last tick
        std::vector<trajectory_sums> blocks{};
    };

    /// An atom that leaves goes on from its own past. That gives the steady state of the atoms that stay, and
    /// keeps the trajectories independent.
    auto tick(member& m) const {
        auto seen = simulator_->take_tick(m.atom);
        ++m.ticks;
        if (seen.escaped) {
            m.atom = m.past;
            Simulator::reseed(m.atom, m.random.next());
        } else if (m.random.uniform() * m.ticks < 1) {
            m.past = m.atom;
        }
        return seen;
    }

    const Simulator* simulator_;
    std::vector<member> members_;
};

} // namespace molasses::detail
