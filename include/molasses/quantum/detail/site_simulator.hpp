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

    /// For a stage of a sequence. What its own trap differs by from the deepest one acts with the light.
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

    [[nodiscard]] walker load(const handed_atom& given, stream_source& random) const {
        walker one{wave_of(*this, less_zero_point(given, setup_, zero_point_), random), given.stratum,
                   this->plan().ticks_per_reading};
        grid_context<Real> scratch;
        one.reading = this->meter(one.stratum).read(one.atom, scratch);
        return one;
    }
    /// It needs one moving axis.
    [[nodiscard]] handed_atom unload(const walker& one, stream_source& random) const {
        return atom_of(*this, one.atom, random);
    }
    void carry(walker& one, const site_simulator& before, stream_source& random) const {
        carry_wave(before, *this, one.atom, random);
        one.ticks_to_reading = this->plan().ticks_per_reading;
    }

    /// A stratum sees the energy of its own axis alone.
    [[nodiscard]] std::array<atom_reading, 1> read(const walker& one) const {
        const std::vector<std::size_t>& moving = this->site().moving;
        const std::size_t axis = moving[one.stratum];
        const auto strata = static_cast<double>(moving.size());
        const auto potential = [&, bottom = setup_.scalar_shifts({}).first](double x) {
            vec3<double> r{};
            r[axis] = x;
            return setup_.scalar_shifts(r).first - bottom;
        };
        atom_reading seen;
        seen.kinetic[axis] = one.reading.values[observable::kinetic_energy + axis] / strata;
        seen.total = seen.energy[axis] = seen.kinetic[axis] + mean_along(this->grid(one.stratum), one.atom, potential);
        for (const std::size_t a : moving) {
            seen.edge = std::max(seen.edge, one.reading.extras[grid_observable::side_edge + a] * (strata - 1) / strata);
        }
        return {seen};
    }

private:
    site_simulator(const flat_apparatus& setup, const grid_settings& settings, const base& process)
        : base(process), setup_(setup), settings_(settings), longest_(process.plan()),
          zero_point_{mean_frequency(setup, 0) / 2, mean_frequency(setup, 1) / 2, mean_frequency(setup, 2) / 2} {}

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
        own.require_quiet();
        site_model site(basis.deepest.value());
        site.terms = own.terms;
        site.heating = own.heating;
        grid_sizes sizes = grid_request{settings.states, settings.side_states}.first_sizes(site);
        double fastest = 0;
        bool differs = false;
        for (const std::size_t a : site.moving) {
            if (!settings.side_states) {
                sizes.side[a] = std::min(rounded_up(6 + 5 * basis.mean_quanta[a], 2), grid_request::most_side(site, a));
            }
            fastest = std::max({fastest, site.frequency[a], own.frequency[a]});
            differs = differs || std::abs(own.frequency[a] / site.frequency[a] - 1) > 1e-6;
        }
        motion_plan plan(site, settings.step, settings.keep_excited);
        // The difference of the traps is split from the motion. That is right to first order in the step alone.
        for (manifold& states : plan.manifolds) {
            set_step(states, differs ? std::min(states.step, 0.04 / fastest) : states.step);
        }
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
