#pragma once

// Quantum motion as a `motion_model`, compiled once for all apparatus.

#include <molasses/hamiltonian/detail/uncooled.hpp>
#include <molasses/quantum/detail/grid_findings.hpp>
#include <molasses/quantum/detail/wave_handover.hpp>

namespace molasses::detail {

/// The members of `quantum_motion`.
struct grid_settings {
    std::optional<int> states;
    std::optional<int> side_states;
    std::optional<double> step;
    bool keep_excited = false;
};

template <number Real> class site_simulator : public grid_process<Real> {
    using base = grid_process<Real>;

public:
    using real = Real;
    using typename base::walker;

    /// For a steady state. Its first grid reaches past the lips if that is cheap. On SIMD lanes, `setup` must be an
    /// `any_apparatus`.
    site_simulator(const flat_apparatus& setup, const grid_settings& settings)
        : site_simulator(setup, settings, first_process(site_model(setup), settings)) {}

    /// For a stage of a sequence. Its points are those of the deepest trap, and its levels its own.
    site_simulator(const flat_apparatus& setup, const grid_settings& settings, const sequence_basis& basis)
        : site_simulator(setup, settings, process_in(basis, site_model(setup), settings)) {}

    [[nodiscard]] const flat_apparatus& setup() const { return setup_; }
    [[nodiscard]] const grid_settings& settings() const { return settings_; }
    [[nodiscard]] static model_error error_in(const regime& /*found*/) { // see docs/accuracy.md
        return {error_range::of_factors(0.965, 1.03), error_range::of_factors(0.99, 1.01), {-0.13, 0.13}};
    }

    void describe(record& out) const {
        append(out, record_of_motion(setup_));
        base::describe(out);
    }

    /// The grid on which a run begins.
    [[nodiscard]] base first_grid(bool with_hops) const {
        const grid_sizes sizes = request(with_hops).first_sizes(this->site());
        return sizes == this->sizes() ? static_cast<const base&>(*this) : base(this->site(), this->plan(), sizes);
    }

    /// Runs a splitter on grids that grow as needed, and returns itself on the last one.
    template <class Splitter>
    [[nodiscard]] std::pair<site_simulator, molasses::sample> sample(const Splitter& method, run_control& control,
                                                                     bool with_hops) const {
        const auto [last, found] = sample_on_grids(first_grid(with_hops), request(with_hops), method, control);
        return {site_simulator(setup_, settings_, last), found};
    }

    void report(const molasses::sample& found, bool /*with_hops*/, lifetime_result& result) const {
        if (!found.extras.empty()) { // a user's splitter may keep none
            add_grid_findings(*this, found, setup_.scales().energy / units::uK, result);
        }
    }

    // These serve sequences: see `motion_model`.

    /// The score is measured at the end of that time alone.
    void set_tick(double time) {
        motion_plan plan = longest_;
        plan.ticks_per_reading = static_cast<int>(std::ceil(time / plan.tick));
        plan.tick = time / plan.ticks_per_reading;
        for (manifold& states : plan.manifolds) {
            set_step(states, plan.tick / std::ceil(plan.tick / states.step));
        }
        static_cast<base&>(*this) = base(this->site(), plan, this->sizes());
    }

    [[nodiscard]] vec3<double> zero_point() const { return zero_point_; }

    [[nodiscard]] std::uint32_t excited_levels() const { return this->plan().manifolds[0].keeps_excited ? ~0U : 0; }

    void set_phases(walker& one, const std::array<double, 1>& turns) const {
        one.atom.time = turns[0] * this->site().period;
    }

    [[nodiscard]] walker load(const handed_atom& given, stream_source& random) const {
        walker one{wave_of(*this, frequency(), less_zero_point(given, setup_, zero_point_), random), given.stratum};
        measure(one);
        return one;
    }
    [[nodiscard]] handed_atom unload(const walker& one, stream_source& random) const {
        return atom_of(*this, frequency(), one.stratum, one.atom, random);
    }
    void carry(walker& one, const site_simulator& before, stream_source& random) const {
        carry_wave(before, *this, one.atom, random);
    }
    /// Takes out the part of a wave that is not bound along its stratum's axis, and returns its share.
    double take_unbound(walker& one) const {
        grid_context<Real> scratch;
        const double share = this->meter(one.stratum).take_unbound(one.atom, scratch);
        measure(one);
        return share;
    }

    /// A stratum sees the energy of its own axis alone.
    [[nodiscard]] std::array<atom_reading, 1> read(const walker& one) const {
        const std::vector<std::size_t>& moving = this->site().moving;
        const std::size_t axis = moving[one.stratum];
        const auto strata = static_cast<double>(moving.size());
        atom_reading seen;
        seen.kinetic[axis] = one.reading.values[observable::kinetic_energy + axis] / strata;
        seen.total = seen.energy[axis] = one.reading.extras[grid_observable::axis_energy + axis] / strata;
        for (const std::size_t a : moving) {
            seen.edge = std::max(seen.edge, one.reading.extras[grid_observable::side_edge + a] * (strata - 1) / strata);
        }
        return {seen};
    }

private:
    site_simulator(const flat_apparatus& setup, const grid_settings& settings, const base& process)
        : base(process), setup_(setup), settings_(settings), longest_(process.plan()),
          zero_point_{mean_frequency(setup, 0) / 2, mean_frequency(setup, 1) / 2, mean_frequency(setup, 2) / 2} {}

    void measure(walker& one) const {
        grid_context<Real> scratch;
        one.reading = this->meter(one.stratum).read(one.atom, scratch);
        one.ticks_since_reading = 0;
    }

    [[nodiscard]] vec3<double> frequency() const {
        return {2 * zero_point_[0], 2 * zero_point_[1], 2 * zero_point_[2]};
    }

    [[nodiscard]] grid_request request(bool with_hops) const {
        return {settings_.states, settings_.side_states, with_hops};
    }

    static void set_step(manifold& states, double step) {
        states.doppler_probability *= step / states.step;
        states.step = step;
    }

    static base first_process(const site_model& site, const grid_settings& settings) {
        const bool cheap = std::ranges::all_of(
            site.moving, [&](std::size_t a) { return open_states(site, a) <= settings.states.value_or(128); });
        const grid_sizes sizes = grid_request{settings.states, settings.side_states, cheap}.first_sizes(site);
        return {site, motion_plan(site, settings.step, settings.keep_excited), sizes};
    }

    static base process_in(const sequence_basis& basis, const site_model& own, const grid_settings& settings) {
        const site_model site = own.in_basis_of(site_model(basis.deepest.value()));
        grid_sizes sizes = grid_request{settings.states, settings.side_states}.first_sizes(site);
        for (const std::size_t a : site.moving) {
            if (!settings.side_states) {
                sizes.side[a] = std::min(rounded_up(basis.side_states[a], 2), grid_request::most_side(site, a));
            }
        }
        motion_plan plan(site, settings.step, settings.keep_excited);
        plan.is_timed = true;
        const grid_cost needs(site, plan, sizes, sizeof(scalar_of<Real>));
        require_memory(needs.static_bytes + 12 * (needs.context_bytes + 160 * needs.walker_bytes),
                       "a grid of " + base::grid_text(site, sizes) + " states",
                       "lower `quantum_motion.side_states`, or move fewer axes");
        return {site, plan, sizes};
    }

    flat_apparatus setup_;
    grid_settings settings_;
    motion_plan longest_; ///< before any `set_tick`
    vec3<double> zero_point_;
};

} // namespace molasses::detail
