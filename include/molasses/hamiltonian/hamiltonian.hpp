#pragma once

#include <molasses/atom/spinor.hpp>
#include <molasses/core/detail/band.hpp>
#include <molasses/hamiltonian/apparatus.hpp>
#include <molasses/hamiltonian/detail/shift_table.hpp>

namespace molasses {

/// The internal Hamiltonian H at one place and time in each lane. It leaves out the ground level's scalar
/// trap potential, which is the same for every state and acts on the motion alone.
template <level_structure Levels, number Real, std::size_t Terms> struct local_hamiltonian {
    using levels = Levels;
    using real = Real;
    using state = spinor<Levels, Real>;
    using ground_band = detail::hermitian_band<Real, Levels::ground_states, Levels::band>;
    using excited_band = detail::hermitian_band<Real, Levels::excited_states, detail::excited_band_of<Levels>>;

    static constexpr std::size_t drives = detail::ground_levels_of<Levels>;

    const detail::shift_table<Levels, scalar_of<Real>, Terms>* table;
    field_sample<Real> light;                  ///< the cooling light, which is the first drive
    std::array<profile<Real>, Terms> profiles; ///< of the trap's terms
    std::array<field_sample<Real>, drives - 1> other_drives{};
    std::array<profile<Real>, (drives > 1 ? drives : 0) * detail::far_terms> far_profiles{};

    /// `r` is in 1 / k, and `time` in 1 / Gamma. It refers to `shifts`.
    template <class Apparatus>
    local_hamiltonian(const detail::shift_table<Levels, scalar_of<Real>, Terms>& shifts, const Apparatus& setup,
                      const vec3<Real>& r, Real time)
        : table(&shifts), light(detail::drive_field(setup.light(), r, time)),
          profiles(detail::profiles_of(setup.trap(), r)) {
        [&]<std::size_t... N>(std::index_sequence<N...>) {
            ((other_drives[N] = detail::drive_field<N + 1>(setup.light(), r, time)), ...);
        }(std::make_index_sequence<drives - 1>{});
        for (std::size_t n = 0; n != far_profiles.size(); ++n) {
            detail::set_far_profile(far_profiles[n], light_on(*this, n / detail::far_terms), n % detail::far_terms);
        }
    }

    /// The drive of a ground level.
    template <class Self> static auto& light_on(Self& self, std::size_t level) {
        return drives == 1 || level == 0 ? self.light : self.other_drives[level - 1];
    }

    /// The ground level's scalar trap shift, in hbar Gamma.
    [[nodiscard]] Real trap_potential() const {
        Real sum = as<Real>(0);
        each_term([&](const auto& shape, const auto& shift) { sum += shape.value * Real(shift.ground); });
        return sum;
    }

    /// Minus its gradient, in hbar k Gamma.
    [[nodiscard]] vec3<Real> trap_force() const {
        vec3<Real> sum{};
        each_term([&](const auto& shape, const auto& shift) { subtract_gradient(sum, shape, Real(shift.ground)); });
        return sum;
    }

    /// The excited level's scalar energy above the ground level's: minus the local detuning, in Gamma.
    [[nodiscard]] Real gap() const {
        Real sum(table->uniform.gap);
        each_term([&](const auto& shape, const auto& shift) { sum += shape.value * Real(shift.gap); });
        return sum;
    }

    /// The same for one of several excited levels.
    [[nodiscard]] Real gap([[maybe_unused]] std::size_t level) const {
        if constexpr (repumped_levels<Levels>) {
            return gap() + Real(table->excited_energies[level]);
        }
        return gap();
    }

    /// The scalar energy of the repumper's ground level, in the frame that turns with both frequencies.
    [[nodiscard]] Real repumped_energy() const {
        Real sum(table->uniform.repumped);
        each_term([&](const auto& shape, const auto& shift) { sum += shape.value * Real(shift.repumped); });
        return sum;
    }

    /// The scalar energy of the ground level that holds more of psi.
    [[nodiscard]] Real ground_energy([[maybe_unused]] const state& psi) const {
        if constexpr (repumped_levels<Levels>) {
            const auto shares = detail::level_populations<Levels>(psi.ground);
            return math::select(shares[0] < shares[1], repumped_energy(), as<Real>(0));
        }
        return as<Real>(0);
    }

    [[nodiscard]] ground_band ground_matrix() const {
        ground_band sum;
        sum.add(as<Real>(1), table->uniform.ground_matrix);
        each_ground_term([&](const auto& shape, const auto& matrix) { sum.add(shape.value, matrix); });
        return sum;
    }

    /// What the excited level has besides `gap`.
    [[nodiscard]] excited_band excited_matrix() const {
        excited_band sum;
        sum.add(as<Real>(1), table->uniform.excited_matrix);
        each_term([&](const auto& shape, const auto& shift) { sum.add(shape.value, shift.excited_matrix); });
        return sum;
    }

    /// Of the n-th dipole element.
    [[nodiscard]] Real strength(std::size_t n) const { return Real(table->strength(n)); }
    /// As `molasses::lowered`.
    [[nodiscard]] auto lowered(const state& psi) const {
        return detail::lowered_by(psi, [this](std::size_t n) { return strength(n); });
    }

    /// -<psi|grad H|psi> in hbar k Gamma, with psi taken as it is, not normalized.
    [[nodiscard]] vec3<Real> force(const state& psi) const {
        const auto down = lowered(psi);
        std::array<vec3<amplitude<Real>>, detail::ground_levels_of<Levels>> spherical{}; // <D^-_q>
        detail::each_ground<Levels>([&](std::size_t g) {
            detail::repeat<3, true>([&](std::size_t q) {
                spherical[detail::ground_level_of<Levels>(g)][q].add_dot(psi.ground[g], down[q][g]);
            });
        });
        vec3<Real> sum{};
        detail::each_index<Levels, detail::ground_levels_of<Levels>>([&](std::size_t level) {
            const auto dipole = to_cartesian(spherical[level]);
            MOLASSES_UNROLL
            for (std::size_t n = 0; n < 9; ++n) {
                const amplitude<Real> slope = light_on(*this, level).gradient[n / 3][n % 3];
                sum[n / 3] = sum[n / 3] + slope.re * dipole[n % 3].re + slope.im * dipole[n % 3].im;
            }
        });

        const Real excited = population(psi.excited);
        each_term(
            [&](const auto& shape, const auto& shift) { subtract_gradient(sum, shape, excited * Real(shift.gap)); });
        if (has_ground_terms()) {
            const auto density = ground_band::density(psi.ground);
            each_ground_term([&](const auto& shape, const auto& matrix) {
                subtract_gradient(sum, shape, density.trace_with(matrix));
            });
        }
        if (table->excited_varies) {
            const auto density = excited_band::density(psi.excited);
            each_term([&](const auto& shape, const auto& shift) {
                subtract_gradient(sum, shape, density.trace_with(shift.excited_matrix));
            });
        }
        return sum;
    }

    /// Calls `visit(profile, packed_shift)` for each term of the trap.
    template <class Visit> void each_term(Visit&& visit) const {
        MOLASSES_UNROLL
        for (std::size_t j = 0; j != Terms; ++j) {
            visit(profiles[j], table->trap[j]);
        }
    }

    [[nodiscard]] bool has_ground_terms() const { return table->ground_varies || (drives > 1 && !table->far.empty()); }

    /// Calls `visit(profile, matrix)` for each shift that tells ground states apart and varies in space.
    template <class Visit> void each_ground_term(Visit&& visit) const {
        if (table->ground_varies) {
            each_term([&](const auto& shape, const auto& shift) { visit(shape, shift.ground_matrix); });
        }
        for (std::size_t n = 0; drives > 1 && n < table->far.size(); ++n) {
            visit(far_profiles[n], table->far[n]);
        }
    }

private:
    static void subtract_gradient(vec3<Real>& sum, const profile<Real>& shape, Real energy) {
        sum = {sum[0] - energy * shape.gradient[0], sum[1] - energy * shape.gradient[1],
               sum[2] - energy * shape.gradient[2]};
    }
};

/// Evaluates an apparatus's static terms and drives on a number type, in the packed form that a step needs.
template <class Apparatus, number Real> class hamiltonian {
public:
    using levels = typename Apparatus::levels;
    static constexpr std::size_t terms = Apparatus::trap_type::terms;
    using local = local_hamiltonian<levels, Real, terms>;

    /// It keeps a copy of `setup`.
    explicit hamiltonian(Apparatus setup)
        : setup_(std::move(setup)), table_(setup_.terms(), detail::placement_of(setup_)) {}

    [[nodiscard]] const Apparatus& setup() const { return setup_; }

    /// The result refers to this object. `r` is in 1 / k. `time` is in 1 / Gamma, and lies within the light's period.
    [[nodiscard]] local at(const vec3<Real>& r, Real time) const { return {table_, setup_, r, time}; }

private:
    Apparatus setup_;
    detail::shift_table<levels, scalar_of<Real>, terms> table_;
};

} // namespace molasses
