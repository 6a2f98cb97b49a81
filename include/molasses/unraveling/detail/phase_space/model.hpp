#pragma once

// The phase-space model as an `unraveling_model`: it runs the recorded step, and makes the companion's jumps.

#include <molasses/unraveling/detail/phase_space/equations.hpp>
#include <molasses/unraveling/detail/phase_space/measured_error.hpp>
#include <molasses/unraveling/detail/photon_channel.hpp>
#include <molasses/unraveling/unraveling.hpp>

#include <memory>

namespace molasses::detail {

/// What a step needs of a `local_hamiltonian`, free of its type.
template <number Real> struct local_view {
    std::span<const field_sample<Real>> cooling;
    std::span<const field_sample<Real>> other_drives;
    std::span<const profile<Real>> trap;
    std::span<const profile<Real>> far;
};

class phase_space_model {
public:
    phase_space_model(const phase_space_setup& setup, bool keep_excited)
        : tables_(std::make_shared<const tables>(setup, keep_excited)) {}

    [[nodiscard]] const phase_space_plan& plan() const { return tables_->plan; }
    /// Of a step, in the unit of a run's work.
    [[nodiscard]] double cost() const { return 0.5 + static_cast<double>(tables_->step.equations.cost()) / 3000; }
    [[nodiscard]] std::uint32_t excited_levels() const { return plan().layout.kept[0] | plan().layout.kept[1]; }
    /// That a walker holds outside its struct.
    [[nodiscard]] double extra_bytes() const {
        return static_cast<double>(tables_->step.numbers * sizeof(amplitude<float>));
    }
    [[nodiscard]] model_error error_in(const regime& found) const {
        return phase_space_error(tables_->setup, plan(), found);
    }

    [[nodiscard]] std::optional<double> wide_step(const time_scales& fastest) const {
        // In the dark nothing damps a step's error.
        return std::min(plan().step, (plan().survey.is_lit(0) ? 0.3 : 0.1) / std::max(fastest.slow, 1e-9));
    }

    template <level_structure Levels, number Real>
    [[nodiscard]] phase_space_state<Real> start(const spinor<Levels, Real>& psi) const {
        std::vector<amplitude<Real>> all(psi.ground.begin(), psi.ground.end());
        all.insert(all.end(), psi.excited.begin(), psi.excited.end());
        return start_in(std::move(all));
    }
    /// From the amplitudes of the ground states, and of any excited ones after them.
    template <number Real> [[nodiscard]] phase_space_state<Real> start_in(std::vector<amplitude<Real>> psi) const {
        psi.resize(static_cast<std::size_t>(tables_->setup.terms.size()));
        return {whole_state<Real>(tables_->setup.terms, std::move(psi)).numbers_in(plan().layout), plan().layout};
    }

    /// The companion, with the ground states first.
    template <number Real>
    [[nodiscard]] std::vector<amplitude<Real>> amplitudes_of(const phase_space_state<Real>& atom) const {
        return whole_state<Real>(tables_->setup.terms, atom).psi;
    }

    template <number Real, class Local>
    push<Real> advance(phase_space_state<Real>& atom, const motion<Real>& centre, const Local& h,
                       const internal_step& step, emission_log<Real>& log, random_stream<Real>& random) const {
        return take_step<Real>(atom, centre.p, {{&h.light, 1}, h.other_drives, h.profiles, h.far_profiles}, step, log,
                               random);
    }

    /// The energy of (r, p) has the zero-point energy in it.
    template <number Real> [[nodiscard]] static vec3<Real> packet_energy(const phase_space_state<Real>& /*atom*/) {
        return thrice(as<Real>(0));
    }

    void describe(record& out) const {
        out.add("unraveling", "semiclassical");
        out.add("unraveling.excited_level", plan().layout.kept[0] != 0 ? "kept" : "eliminated");
    }

    /// It is compiled once for all atoms, traps and lights.
    template <number Real>
    [[gnu::noinline]] push<Real> take_step(phase_space_state<Real>& atom, const vec3<Real>& p,
                                           const local_view<Real>& h, const internal_step& step,
                                           emission_log<Real>& log, random_stream<Real>& random) const;

private:
    struct tables {
        phase_space_setup setup;
        phase_space_plan plan;
        recorded_step step;

        tables(phase_space_setup given, bool keep_excited)
            : setup(std::move(given)), plan(setup, keep_excited), step(step_recording(setup, plan).finish()) {}
    };

    /// Runs the program. The results last until this thread's next call.
    template <number Real>
    std::span<const amplitude<Real>> evaluate(const phase_space_state<Real>& atom, Real dt, Real uniform,
                                              const vec3<Real>& p, const local_view<Real>& h,
                                              random_stream<Real>& random) const {
        const program& equations = tables_->step.equations;
        thread_local std::vector<amplitude<Real>> memory;
        memory.resize(std::max(memory.size(), equations.memory_size() / 2));

        auto* const first = reinterpret_cast<Real*>(memory.data());
        Real* next = first + program::first_input;
        const auto put = [&](auto items) {
            next = std::copy_n(reinterpret_cast<const Real*>(items.data()), items.size_bytes() / sizeof(Real), next);
        };
        put(std::span(atom.numbers));
        *next++ = dt;
        *next++ = uniform;
        for (const Real& momentum : p) {
            *next++ = as<Real>(1 / tables_->setup.mass) * momentum;
        }
        put(h.cooling);
        put(h.other_drives);
        put(h.trap);
        put(h.far);
        random.signs({next, tables_->step.signs});

        equations.run(first);
        return std::span(memory).subspan(equations.first_result() / 2);
    }

    /// What optical pumping empties would otherwise become a subnormal number, which is slow.
    template <number Real> static amplitude<Real> flushed(amplitude<Real> x) {
        const amplitude<Real> floor{as<Real>(1e-7), as<Real>(1e-7)};
        return x + floor - floor;
    }

    /// Photons also come in pairs, between which the atom dwells for about 1 / Gamma in an upper dressed state. There
    /// the light's force is reversed, and the trap's is the excited level's. The mean force has the mean of this kick
    /// already, so its sign is random. `uniform` is below `probability` where there is a pair.
    template <number Real>
    void add_pair_kick(Real uniform, Real probability, Real side, const local_view<Real>& h, push<Real>& result) const {
        const auto paired = uniform < probability;
        if (!math::any(paired)) {
            return;
        }
        const Real dwell = math::log(math::select(paired, uniform / (probability + as<Real>(1e-30)), as<Real>(1)));
        for (std::size_t a = 0; a < 3; ++a) {
            Real change = as<Real>(2) * result.force[a];
            for (std::size_t j = 0; j < h.trap.size(); ++j) {
                const level_shift& shift = tables_->setup.terms.statics[1 + j].shift;
                change += as<Real>(shift.excited - shift.ground) * h.trap[j].gradient[a];
            }
            result.kick[a] += math::select(side < as<Real>(0.5), dwell, -dwell) * change;
        }
    }

    /// The companion's jumps are the photons only in bright light: in a dark state it scatters too often. So the log
    /// follows its jumps, but stays near the number that W has `emitted`, whose mean and variance are right. That
    /// number has more noise of its own where the excited level is kept.
    template <number Real, class Mask>
    void count_photons(phase_space_state<Real>& atom, Real emitted, Mask jumped, double length,
                       emission_log<Real>& log) const {
        const double reach = plan().layout.kept[0] != 0 ? 5 : 1.5;
        atom.surplus -= emitted;
        const auto counted = atom.surplus < math::select(jumped, as<Real>(reach - 1), as<Real>(-reach));
        const Real photon = math::select(counted, as<Real>(1), as<Real>(0));
        atom.surplus += photon;
        log.photons += photon;
        log.since_photon = math::select(counted, atom.lag, log.since_photon + as<Real>(length));
        atom.lag = math::select(jumped, as<Real>(0), atom.lag);
    }

    std::shared_ptr<const tables> tables_;
};

template <number Real>
push<Real> phase_space_model::take_step(phase_space_state<Real>& atom, const vec3<Real>& p, const local_view<Real>& h,
                                        const internal_step& step, emission_log<Real>& log,
                                        random_stream<Real>& random) const {
    if (atom.layout != plan().layout) [[unlikely]] { // it comes from another stage of a sequence
        atom.numbers = whole_state<Real>(tables_->setup.terms, atom).numbers_in(plan().layout);
        atom.layout = plan().layout;
        atom.surplus = as<Real>(0); // it is a kept level's noise, of which the log could make up only one sign
    }
    const Real dt = math::max(log.length(step), as<Real>(step.length / 2));
    const std::array<Real, 4> uniform = random.uniform();
    const std::span<const amplitude<Real>> found = evaluate(atom, dt, uniform[0], p, h, random);
    const auto real = [&](std::size_t n) { return found[n].re; };

    // The next step makes up the time that this one fell short by. The force does not wait for that: the shortfall
    // varies in space, and would act as a friction. The noise of a kept level moves W's share and W's force together,
    // which would bias their ratio. The companion's share has the same mean, and knows nothing of that noise.
    const bool is_kept = plan().layout.kept[0] != 0;
    const Real time_share = real(is_kept ? step_result::psi_share : step_result::time_share);
    const Real weight = step.keep_time ? dt : as<Real>(step.length) / math::max(time_share, as<Real>(0.5));
    if (step.keep_time) {
        log.lag = math::min(log.lag + as<Real>(step.length) - dt * time_share, as<Real>(8 * step.length));
    }
    // A kept level's population is very noisy, and the count's own noise cancels most of that.
    log.expected += weight * real(step_result::rate) + (is_kept ? real(step_result::count_noise) : as<Real>(0));
    log.dark_time += weight * real(step_result::dark);
    push<Real> result;
    for (std::size_t a = 0; a < 3; ++a) {
        result.force[a] = real(step_result::force + a) / math::max(time_share, as<Real>(0.5));
        result.kick[a] = real(step_result::kick + a);
    }

    random.skip(); // a photon's recoil
    std::ranges::transform(found.subspan(step_result::numbers, atom.numbers.size()), atom.numbers.begin(),
                           flushed<Real>);
    const auto jumped = real(step_result::jumped) > as<Real>(0);
    atom.lag += as<Real>(step.length) - dt * real(step_result::psi_share);
    count_photons(atom, dt * real(step_result::rate) + real(step_result::count_noise), jumped, step.length, log);
    if (math::any(jumped)) {
        real_matrix<Real> moments;
        for (std::size_t n = 0; n < 9; ++n) {
            moments[n / 3][n % 3] = real(step_result::dipole_moments + std::min(n, 3 * (n % 3) + n / 3));
        }
        const vec3<Real> recoil = draw_recoil(moments, random.last_draw());
        for (std::size_t a = 0; a < 3; ++a) {
            result.kick[a] += math::select(jumped, recoil[a], as<Real>(0));
        }
        add_pair_kick(uniform[1], math::select(jumped, real(step_result::pair_share), as<Real>(0)), uniform[2], h,
                      result);
    }
    return result;
}

} // namespace molasses::detail
