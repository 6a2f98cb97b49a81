#pragma once

// Quantum motion as a `process`. Each moving axis has a stratum of walkers, whose grid follows that axis.

#include <molasses/core/detail/archive.hpp>
#include <molasses/core/detail/arithmetic.hpp>
#include <molasses/core/detail/memory.hpp>
#include <molasses/core/record.hpp>
#include <molasses/quantum/detail/grid_disturbances.hpp>
#include <molasses/quantum/detail/grid_meter.hpp>

#include <deque>
#include <memory>
#include <mutex>

namespace molasses::detail {

/// What a grid costs, known before it is built. The figures are means over the strata.
struct grid_cost {
    double walker_bytes = 0;
    double context_bytes = 0;
    double static_bytes = 0; ///< of all strata
    double tick = 0;         ///< the work of one, in units that take about as long as a classical walker's step

    grid_cost(const site_model& site, const motion_plan& plan, const grid_sizes& sizes, double number_bytes) {
        const auto strata = static_cast<double>(site.moving.size());
        const auto count = [](std::size_t n) { return static_cast<double>(n); };
        for (const std::size_t followed : site.moving) {
            double points = count(sizes.followed[followed]);
            double edges = points;
            for (const std::size_t a : site.moving) {
                points *= a == followed ? 1 : count(sizes.side[a]);
                edges += a == followed ? 0 : count(sizes.side[a]);
            }
            const double bytes = 2 * number_bytes * points;
            double most = 0;
            for (const manifold& states : plan.manifolds) {
                const double c = count(states.components());
                const double g = count(states.ground.size());
                const double e = count(states.excited.size());
                const double light = bytes * (2 * c * c + g * g + g * e);
                most = std::max(most, c);
                static_bytes +=
                    (site.chops() ? 2 : 1) * (bytes * (g * g + 2 * e * e) + (site.terms.period > 0 ? 0 : light));
                context_bytes += (site.terms.period > 0 ? 2 * light : 0) / strata + 5 * bytes * e / strata;
            }
            walker_bytes += bytes * most / strata;
            // The multiply-adds of the bare motion and of the light, and as many again for photons and tables.
            const double components = count(plan.manifolds[0].components());
            const double in_step =
                2 * points * components * (2 * edges + 4 * components) * count(plan.manifolds.size());
            tick += plan.tick / plan.manifolds[0].step * (2 + in_step / 6000) / strata;
        }
    }
};

template <number Real> class grid_process {
    static constexpr int never_read = 1 << 30;

public:
    struct walker {
        grid_state<Real> atom{};
        std::size_t stratum = 0;
        int ticks_since_reading = never_read;
        grid_reading reading{}; ///< the last one

        void keep(archive& bytes) {
            bytes(atom.psi.data, atom.psi.components, atom.manifold, atom.norm, atom.norm_excess, atom.in_step,
                  atom.time, atom.ahead, atom.random, stratum, ticks_since_reading, reading.score, reading.values,
                  reading.extras);
        }
    };
    using batch = walker;
    using context = grid_context<Real>;
    static constexpr std::size_t lanes = 1; ///< the SIMD lanes hold a walker's points

    grid_process(const site_model& site, const motion_plan& plan, const grid_sizes& sizes)
        : sizes_(sizes), cost_(site, plan, sizes, sizeof(scalar_of<Real>)) {
        require_sound_arithmetic<Real>();
        const double least_replicas = 4 * static_cast<double>(site.moving.size());
        require_memory(cost_.static_bytes + least_replicas * (cost_.context_bytes + 32 * cost_.walker_bytes),
                       "a grid of " + grid_text(site, sizes) + " states",
                       "lower `quantum_motion.side_states`, or move fewer axes");
        parts_ = std::make_shared<parts>(site, plan);
    }

    [[nodiscard]] const site_model& site() const { return parts_->site; }
    [[nodiscard]] const motion_plan& plan() const { return parts_->plan; }
    [[nodiscard]] const grid_sizes& sizes() const { return sizes_; }
    [[nodiscard]] const grid_meter<Real>& meter(std::size_t stratum) const { return built().meters.at(stratum); }
    [[nodiscard]] const motion_grid<Real>& grid(std::size_t stratum) const {
        return built().trajectories.at(stratum).grid();
    }
    [[nodiscard]] double step_length() const { return plan().manifolds[0].step; }

    /// Only grids that reach past the lips let atoms leave.
    [[nodiscard]] process_scales scales() const {
        const auto& moving = site().moving;
        const bool open = std::all_of(moving.begin(), moving.end(), [&](std::size_t a) { return sizes_.open[a]; });
        double most_heat = 0.4;
        for (const std::size_t a : moving) { // a hot start fills no more than a quarter of the states
            most_heat = std::min(most_heat, static_cast<double>(sizes_.followed[a]) / 2 / parts_->levels[a]);
        }
        return {.tick = plan().tick,
                .period = site().period,
                .barrier = open ? site().shape.depth : 0,
                .cost = cost_.tick,
                .strata = moving.size(),
                .work_limit = 1e11,
                .least_relaxation = 50 / std::max(plan().scattering_rate, 1e-9), // photons that cool from the lip
                .walker_bytes = cost_.walker_bytes,
                .context_bytes = cost_.context_bytes,
                .least_heat = most_heat / 4,
                .most_heat = most_heat};
    }

    /// An atom in the well's lowest state, in a sublevel of the cooled level picked at random.
    [[nodiscard]] walker start(stream_id stream, double turns, std::size_t stratum) const {
        const manifold& states = plan().manifolds[0];
        stream_source random(stream);
        std::size_t picked = random.below(states.ground.size());
        while (site().terms.ground_level[static_cast<std::size_t>(states.ground[picked])] != 0) {
            picked = random.below(states.ground.size());
        }
        walker one{
            .atom = {.psi = grid(stratum).lowest_state(states.components(), picked), .time = turns * site().period},
            .stratum = stratum};
        reseed(one, stream);
        return one;
    }
    /// The same in a stratum picked at random.
    [[nodiscard]] walker start(stream_id stream, double turns = 0) const {
        return start(stream, turns, stream_source(stream.child(~std::uint64_t{0})).below(site().moving.size()));
    }

    /// Kicks a wave along the axis that it follows. Its score, which weighs its tail, gains about twice its energy over
    /// the depth.
    void heat(walker& one, double score, stream_id stream) const {
        const std::size_t axis = site().moving[one.stratum];
        vec3<double> kick{};
        kick.at(axis) = std::copysign(std::sqrt(site().mass * score * site().depth(axis)), stream.uniform() - 0.5);
        grid(one.stratum).kick(one.atom.psi, kick, 1);
        one.ticks_since_reading = never_read;
    }

    static void reseed(walker& one, stream_id stream) { one.atom.random.seed(stream); }
    static walker get(const batch& one, std::size_t /*lane*/) { return one; }
    static void set(batch& one, std::size_t /*lane*/, const walker& other) { one = other; }

    std::array<observation, lanes> advance(batch& one, context& shared) const {
        const bool reads = ++one.ticks_since_reading >= plan().ticks_per_reading;
        built().disturbances[one.stratum].begin_tick(one.atom);
        const tick_log log = built().trajectories[one.stratum].advance(one.atom, shared, reads && plan().is_timed);
        built().disturbances[one.stratum].apply(one.atom);
        if (reads) {
            one.reading = meter(one.stratum).read(one.atom, shared);
            one.ticks_since_reading = 0;
        }
        observation seen{.score = one.reading.score,
                         .energy = one.reading.score * site().shape.depth,
                         .activity = log.photons / plan().tick,
                         .values = one.reading.values,
                         .escaped = log.escaped,
                         .exit_axis = site().moving[one.stratum],
                         .loss = log.loss,
                         .extras = one.reading.extras,
                         .events = log.emitted};
        seen.values[observable::dark_share] += log.dark_time / plan().tick;
        return {seen};
    }
    /// In light that changes, this is many times slower than with a context.
    std::array<observation, lanes> advance(batch& one) const {
        context own;
        return advance(one, own);
    }

    /// Such as "48 x 6 x 6, 6 x 48 x 6, 6 x 6 x 48".
    static std::string grid_text(const site_model& site, const grid_sizes& sizes) {
        std::string all;
        for (const std::size_t followed : site.moving) {
            all += all.empty() ? "" : ", ";
            for (const std::size_t a : site.moving) {
                all += text(a == site.moving[0] ? "" : " x ", a == followed ? sizes.followed[a] : sizes.side[a]);
            }
        }
        return all;
    }

    void describe(record& out) const {
        out.add("unraveling", "quantum motion");
        out.add("unraveling.grids", grid_text(site(), sizes_));
        for (const manifold& states : plan().manifolds) {
            const std::string name = states.index == 0 ? "unraveling" : "unraveling.repumped";
            out.add(name + ".components", states.components());
            out.add(name + ".excited_level", states.keeps_excited ? "kept" : "eliminated, with the Doppler term");
            out.add(name + ".step", text(states.step, " / Gamma"));
        }
        out.add("numbers", text(lanes_of<Real>, " x ", std::same_as<scalar_of<Real>, double> ? "double" : "float"));
    }

private:
    /// These refer to each other, so they stay in one place.
    struct parts {
        site_model site;
        motion_plan plan;
        std::deque<grid_trajectory<Real>> trajectories;
        std::deque<grid_meter<Real>> meters;
        std::deque<grid_disturbances<Real>> disturbances;
        vec3<double> levels{}; ///< that each axis binds
        std::once_flag has_grids;

        parts(site_model its_site, motion_plan its_plan) : site(std::move(its_site)), plan(std::move(its_plan)) {
            for (const std::size_t a : site.moving) {
                levels[a] = site.bound_states(a);
            }
        }
    };

    /// The grids take long to build, and a process that is only asked for its scales needs none.
    [[nodiscard]] const parts& built() const {
        parts& all = *parts_;
        std::call_once(all.has_grids, [&] {
            for (const std::size_t a : all.site.moving) {
                const motion_grid<Real>& own = all.trajectories.emplace_back(all.site, all.plan, a, sizes_).grid();
                all.meters.emplace_back(all.site, all.plan, sizes_, own);
                all.disturbances.emplace_back(all.site, all.plan, own);
            }
        });
        return all;
    }

    grid_sizes sizes_;
    grid_cost cost_;
    std::shared_ptr<parts> parts_;
};

} // namespace molasses::detail
