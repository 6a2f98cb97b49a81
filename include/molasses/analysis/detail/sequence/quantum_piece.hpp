#pragma once

// Quantum motion in a piece of a sequence. All pieces share the basis of the deepest trap, so a wave passes between
// them as it is. What a piece's own trap differs by acts with the light.

#include <molasses/analysis/detail/run_atom.hpp>
#include <molasses/analysis/detail/sequence/piece.hpp>
#include <molasses/splitter/direct.hpp>

namespace molasses::detail {

template <number Real> struct wave_store final : atom_store {
    std::vector<grid_state<Real>> waves;
    std::size_t stratum = 0;
    grid_context<Real> shared;

    void copy(std::size_t from, std::size_t to, std::optional<stream_id> stream) override {
        waves.resize(std::max(waves.size(), to + 1));
        waves[to] = waves[from];
        if (stream) {
            waves[to].random.seed(*stream);
        }
    }
    void drop_last() override { waves.pop_back(); }
};

template <number Real> class quantum_piece final : public piece {
    using store = wave_store<Real>;

public:
    quantum_piece(piece_facts known, site_model site, record apparatus, const quantum_motion& options)
        : piece(std::move(known)), own_(std::move(site)), site_(own_), apparatus_(std::move(apparatus)),
          options_(options) {
        own_.require_quiet();
        facts.model = "quantum motion";
        facts.grid = &own_;
        for (std::size_t a = 0; a < 3; ++a) {
            facts.zero_point[a] = facts.frequency[a] / 2;
        }
    }

    void choose_grid(const grid_choice& choice) override {
        site_ = *choice.well;
        site_.terms = own_.terms;
        site_.heating = own_.heating;
        sizes_ = grid_request{options_.states, options_.side_states}.first_sizes(site_);
        double fastest = 0;
        bool differs = false;
        for (const std::size_t a : site_.moving) {
            if (!options_.side_states) {
                sizes_.side[a] =
                    std::min(rounded_up(6 + 5 * choice.mean_quanta[a], 2), grid_request::most_side(site_, a));
            }
            fastest = std::max({fastest, site_.frequency[a], own_.frequency[a]});
            differs = differs || std::abs(own_.frequency[a] / site_.frequency[a] - 1) > 1e-6;
        }
        usual_.emplace(site_, options_.step, options_.keep_excited);
        // The difference of the traps is split from the motion. That is right to first order in the step alone.
        for (manifold& states : usual_->manifolds) {
            set_step(states, differs ? std::min(states.step, 0.04 / fastest) : states.step);
        }
        const grid_cost cost(site_, *usual_, sizes_, sizeof(scalar_of<Real>));
        require_memory(cost.static_bytes + 12 * (cost.context_bytes + 160 * cost.walker_bytes),
                       "a grid of " + grid_process<Real>::grid_text(site_, sizes_) + " states",
                       "lower `quantum_motion.side_states`, or move fewer axes");
        facts.step = usual_->manifolds[0].step;
        facts.work = cost.tick / usual_->tick;
        facts.look = std::max(usual_->tick, 8 * facts.step);
    }

    void prepare(double time) override {
        if (time == time_) {
            return;
        }
        time_ = time;
        ticks_ = static_cast<int>(std::ceil(time / usual_->tick));
        plan_ = usual_;
        plan_->tick = time / ticks_;
        for (manifold& states : plan_->manifolds) {
            set_step(states, plan_->tick / std::ceil(plan_->tick / states.step));
        }
        meters_.clear();
        trajectories_.clear();
        for (const std::size_t a : site_.moving) {
            meters_.emplace_back(site_, *plan_, sizes_, trajectories_.emplace_back(site_, *plan_, a, sizes_).grid());
        }
    }

    [[nodiscard]] std::unique_ptr<atom_store> load(std::span<const handed_atom> atoms, std::size_t stratum,
                                                   stream_source& random) const override {
        auto all = std::make_unique<store>();
        all->stratum = stratum;
        const motion_grid<Real>& grid = trajectories_.at(stratum).grid();
        std::vector<Eigen::Index> every(site_.terms.ground_level.size());
        std::iota(every.begin(), every.end(), 0);
        for (const handed_atom& given : atoms) {
            const grid_wave<Real> motion = given.mean_quanta ? thermal_level(grid, *given.mean_quanta, random)
                                                             : coherent_state(grid, less_zero_point(given, facts));
            grid_state<Real>& one = all->waves.emplace_back();
            one.psi.resize(grid.lines(), every.size(), grid.width());
            for (std::size_t n = 0; n < grid.blocks() * every.size(); ++n) {
                const std::size_t block = n / every.size();
                const auto here = motion.get(block / grid.width(), 0, block % grid.width());
                one.psi.set(block / grid.width(), n % every.size(), block % grid.width(),
                            as<Real>(given.ground[n % every.size()]) * here);
            }
            enter_manifold(one, every, random);
            one.time = atoms.front().turns * site_.terms.period; // a replica shares its tables of the light
            one.random.seed(random.next());
        }
        return all;
    }

    /// A Gaussian with the wave's means and widths along its one axis, and its spinor at a point drawn from it.
    [[nodiscard]] handed_atom unload(atom_store& atoms, std::size_t n, stream_source& random) const override {
        auto& all = static_cast<store&>(atoms);
        const motion_grid<Real>& grid = trajectories_[all.stratum].grid();
        const std::size_t axis = site_.moving[all.stratum];
        grid_state<Real> one = all.waves[n];
        const auto kinetic = [&] {
            return meters_[all.stratum].read(one, all.shared).values[observable::kinetic_energy + axis];
        };
        const double before = kinetic();
        vec3<double> kick{};
        kick[axis] = 0.1;
        grid.kick(one.psi, kick, 1);
        const double p = (kinetic() - before) * site_.mass / kick[axis] - kick[axis] / 2;
        const double x = mean_of(grid, one, [](double at) { return at; });
        const double square = mean_of(grid, one, [](double at) { return at * at; });
        handed_atom atom{.ground = std::vector<std::complex<double>>(site_.terms.ground_level.size()),
                         .turns = site_.terms.period > 0 ? one.time / site_.terms.period : 0};
        atom.r[axis] = x + std::sqrt(std::max(square - x * x, 0.0)) * normal_noise(random);
        atom.p[axis] = p + std::sqrt(std::max(2 * site_.mass * before - p * p, 0.0)) * normal_noise(random);

        const std::vector<Eigen::Index>& ground = plan_->manifolds[one.manifold].ground;
        double seen = 0;
        for (std::size_t point = 0; point < grid.width() * grid.lanes; ++point) {
            std::vector<std::complex<double>> here(atom.ground.size());
            double density = 0;
            for (std::size_t c = 0; c < ground.size(); ++c) {
                const auto part = one.psi.get(0, c, point / grid.lanes);
                const std::complex<double> value{to_lanes(part.re)[point % grid.lanes],
                                                 to_lanes(part.im)[point % grid.lanes]};
                here[static_cast<std::size_t>(ground[c])] = value;
                density += std::norm(value);
            }
            seen += density;
            if (random.uniform() * seen < density) {
                std::ranges::transform(here, atom.ground.begin(), [&](auto z) { return z / std::sqrt(density); });
            }
        }
        return atom;
    }

    [[nodiscard]] bool take_over(atom_store& atoms, const piece& before, stream_source& random) const override {
        const auto* last = dynamic_cast<const quantum_piece*>(&before);
        if (last == nullptr) {
            return false;
        }
        require(sizes_ == last->sizes_, "quantum_motion.states", "another number", "the same in all stages");
        auto& all = static_cast<store&>(atoms);
        all.shared.light = {};
        for (grid_state<Real>& one : all.waves) {
            const manifold& was = last->plan_->manifolds[one.manifold];
            if (plan_->manifolds.size() != last->plan_->manifolds.size() ||
                plan_->manifolds[one.manifold].components() != was.components() ||
                (was.keeps_excited && plan_->manifolds[one.manifold].excited != was.excited)) {
                enter_manifold(one, was.ground, random);
            }
            const double period = last->site_.terms.period;
            one.time = period > 0 ? within_period(one.time, period) * site_.terms.period / period : 0;
        }
        return true;
    }

    void advance(atom_store& atoms, std::span<atom_reading> readings, bool at_once) const override {
        auto& all = static_cast<store&>(atoms);
        const grid_trajectory<Real>& path = trajectories_[all.stratum];
        // An escape by chance would make a rare loss very noisy. So a wave that leaks slowly never escapes: it goes on
        // as one that has not, and gives up that share of its weight.
        for (atom_reading& one : readings) {
            one = {.leaks_slowly = one.leaked < 0.01};
        }
        for (int tick = 0; !at_once && tick < ticks_; ++tick) {
            for (std::size_t n = 0; n < readings.size(); ++n) {
                if (!readings[n].escaped) {
                    const tick_log log = path.advance(all.waves[n], all.shared);
                    readings[n].escaped = log.escaped && !readings[n].leaks_slowly;
                    readings[n].leaked -= (1 - readings[n].leaked) * std::expm1(-log.loss);
                    readings[n].photons += log.emitted;
                    readings[n].expected += log.photons;
                }
            }
        }
        const std::size_t axis = site_.moving[all.stratum];
        const auto strata = static_cast<double>(site_.moving.size());
        std::vector<double> potential;
        for (std::size_t n = 0; n < path.grid().bases()[0].size(); ++n) {
            potential.push_back(facts.potential_along(axis, path.grid().bases()[0].point(n)));
        }
        for (std::size_t n = 0; n < readings.size(); ++n) {
            atom_reading& one = readings[n];
            const grid_reading found = meters_[all.stratum].read(all.waves[n], all.shared);
            one.score = found.score;
            one.kinetic[axis] = found.values[observable::kinetic_energy + axis] / strata;
            one.total = one.energy[axis] = one.kinetic[axis] + mean_over_points(path.grid(), all.waves[n], potential);
            for (const std::size_t a : site_.moving) {
                one.edge = std::max(one.edge, found.extras[grid_observable::side_edge + a] * (strata - 1) / strata);
            }
        }
    }

    [[nodiscard]] std::optional<model_error> error_in(const regime& /*found*/) const override {
        return quantum_motion_error();
    }
    [[nodiscard]] record notes() const override {
        record out = apparatus_;
        out.add("unraveling", "quantum motion");
        out.add("unraveling.grids", grid_process<Real>::grid_text(site_, sizes_));
        return out;
    }
    [[nodiscard]] equilibrium_result steady_state(const run_options& options) const override {
        return run_atom(site_simulator<Real>(own_, apparatus_, options_), direct{.walkers = 16}, options, false);
    }

private:
    static void set_step(manifold& states, double step) {
        states.doppler_probability *= step / states.step;
        states.step = step;
    }

    static double mean_over_points(const motion_grid<Real>& grid, const grid_state<Real>& atom,
                                   const std::vector<double>& f) {
        std::vector<Real> marginal(grid.width(), as<Real>(0));
        grid.each_density(atom.psi,
                          [&](std::size_t /*line*/, std::size_t batch, Real density) { marginal[batch] += density; });
        double sum = 0;
        for (std::size_t n = 0; n < f.size(); ++n) {
            sum += f[n] * to_lanes(marginal[n / grid.lanes])[n % grid.lanes];
        }
        return sum / atom.norm;
    }
    static double mean_of(const motion_grid<Real>& grid, const grid_state<Real>& atom, double (*of)(double)) {
        std::vector<double> f;
        for (std::size_t n = 0; n < grid.bases()[0].size(); ++n) {
            f.push_back(of(grid.bases()[0].point(n)));
        }
        return mean_over_points(grid, atom, f);
    }

    /// The levels of this piece's own trap, from a geometric distribution that ends with the bound ones.
    grid_wave<Real> thermal_level(const motion_grid<Real>& grid, const vec3<double>& mean,
                                  stream_source& random) const {
        vec3<std::size_t> quanta{};
        for (const auto& basis : grid.bases()) {
            const double ratio = mean[basis.axis] / (mean[basis.axis] + 1);
            const double levels =
                std::min(static_cast<double>(basis.size()), std::floor(site_.bound_states(basis.axis)));
            const double drawn = 1 - random.uniform() * (1 - std::pow(ratio, levels));
            quanta[basis.axis] = ratio > 0 ? static_cast<std::size_t>(std::log(drawn) / std::log(ratio)) : 0;
        }
        return grid.eigenstate(1, 0, quanta);
    }

    /// On one axis. A kick and a quarter of an oscillation make the displacement.
    [[nodiscard]] grid_wave<Real> coherent_state(const motion_grid<Real>& grid, const handed_atom& centre) const {
        const std::size_t axis = grid.bases()[0].axis;
        grid_wave<Real> psi = grid.eigenstate(1, 0);
        vec3<double> kick{};
        kick[axis] =
            std::copysign(std::sqrt(2 * site_.mass * std::max(site_.well(axis, centre.r[axis]), 0.0)), centre.r[axis]);
        grid.kick(psi, kick, 1);
        std::vector<Real> work;
        grid.propagator(std::numbers::pi / 2 / site_.frequency[axis]).apply(psi, work);
        grid.kick(psi, centre.p, 1);
        return psi;
    }

    /// The wave's first components are these ground states. It goes to one of this piece's manifolds, by its share in
    /// each. Any excited part is dropped.
    void enter_manifold(grid_state<Real>& atom, const std::vector<Eigen::Index>& ground, stream_source& random) const {
        const grid_wave<Real> from = atom.psi;
        double seen = 0;
        for (const manifold& states : plan_->manifolds) {
            grid_wave<Real> to;
            to.resize(from.lines(), states.components(), from.width);
            std::ranges::fill(to.data, as<Real>(0));
            for (std::size_t c = 0; c < ground.size(); ++c) {
                const auto place =
                    static_cast<std::size_t>(std::ranges::find(states.ground, ground[c]) - states.ground.begin());
                for (std::size_t n = 0; place < states.ground.size() && n < from.lines() * from.width; ++n) {
                    to.set(n / from.width, place, n % from.width, from.get(n / from.width, c, n % from.width));
                }
            }
            const double share = to.squared_norm();
            seen += share;
            if (random.uniform() * seen < share) {
                atom.psi = to;
                atom.norm = share;
                atom.manifold = states.index;
            }
        }
    }

    site_model own_;
    site_model site_; ///< the deepest trap's, with this piece's terms
    record apparatus_;
    quantum_motion options_;
    grid_sizes sizes_;
    std::optional<motion_plan> usual_;
    std::optional<motion_plan> plan_; ///< with the steps that fill the prepared time
    double time_ = 0;
    int ticks_ = 0;
    std::deque<grid_trajectory<Real>> trajectories_;
    std::deque<grid_meter<Real>> meters_;
};

} // namespace molasses::detail
