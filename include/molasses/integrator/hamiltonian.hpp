#pragma once

#include <molasses/apparatus.hpp>
#include <molasses/atom/spinor.hpp>
#include <molasses/detail/band.hpp>

namespace molasses {

namespace detail {

/// A `level_shift` in the kernel's precision. The excited level's scalar is counted from the ground level's.
template <level_structure Levels, class Scalar> struct packed_shift {
    Scalar ground = 0;
    Scalar gap = 0;
    hermitian_band<Scalar, Levels::ground_states, Levels::band> ground_matrix;
    hermitian_band<Scalar, Levels::excited_states, Levels::band> excited_matrix;
    double ground_spread = 0; ///< bounds the size of the matrix's eigenvalues
    double excited_spread = 0;

    packed_shift() = default;
    explicit packed_shift(const level_shift& shift)
        : ground(as<Scalar>(shift.ground)), gap(as<Scalar>(shift.excited - shift.ground)),
          ground_spread(pack(shift.ground_matrix, ground_matrix)),
          excited_spread(pack(shift.excited_matrix, excited_matrix)) {
        require_finite("level_shift.ground", shift.ground);
        require_finite("level_shift.excited", shift.excited);
    }

private:
    template <class Band> static double pack(const Eigen::MatrixXcd& from, Band& to) {
        const auto size = static_cast<Eigen::Index>(to.diagonal.size());
        require(from.size() == 0 || (from.rows() == size && from.cols() == size), "a level_shift's matrix size",
                text(from.rows(), " x ", from.cols()), text("empty or ", size, " x ", size));
        double spread = 0;
        for (Eigen::Index i = 0; i < from.rows(); ++i) {
            double row = 0;
            for (Eigen::Index j = 0; j < size; ++j) {
                const auto gap = static_cast<std::size_t>(std::abs(j - i));
                const std::complex<double> element = from(i, j);
                require(is_finite(std::abs(element)) && std::abs(element - std::conj(from(j, i))) < 1e-9 &&
                            (gap <= Levels::band || std::abs(element) < 1e-9),
                        "an element of a level_shift's matrix", element, "finite, Hermitian, and 0 beyond m +- 2");
                row += std::abs(element);
                if (j == i) {
                    to.diagonal[static_cast<std::size_t>(i)] = as<Scalar>(element.real());
                } else if (j > i && gap <= Levels::band) {
                    to.upper[static_cast<std::size_t>(i)][gap - 1] = as<Scalar>(element);
                }
            }
            spread = std::max(spread, row);
        }
        return spread;
    }
};

/// The parts of the Hamiltonian that are the same at every point.
template <level_structure Levels, class Scalar, std::size_t Terms> struct shift_table {
    std::array<packed_shift<Levels, Scalar>, Terms> trap{};
    packed_shift<Levels, Scalar> uniform; ///< detuning and magnetic field
    bool ground_varies = false;           ///< between sublevels, in the trap
    bool excited_varies = false;

    template <class Apparatus> explicit shift_table(const Apparatus& setup) {
        level_shift constant = setup.zeeman_shift();
        constant.excited -= setup.detuning();
        uniform = packed_shift<Levels, Scalar>(constant);
        const auto& shifts = setup.trap().shifts();
        for (std::size_t j = 0; j != Terms; ++j) {
            trap[j] = packed_shift<Levels, Scalar>(shifts[j]);
            ground_varies |= trap[j].ground_spread > 0;
            excited_varies |= trap[j].excited_spread > 0;
        }
    }

    /// Whether the excited level has a matrix at all.
    [[nodiscard]] bool splits_excited() const { return excited_varies || uniform.excited_spread > 0; }
};

} // namespace detail

/// The internal Hamiltonian H at one place and time in each lane. It leaves out the ground level's scalar
/// trap potential, which is the same for every state and acts on the motion alone.
template <level_structure Levels, number Real, std::size_t Terms> struct local_hamiltonian {
    using levels = Levels;
    using real = Real;
    using state = spinor<Levels, Real>;
    using ground_band = detail::hermitian_band<Real, Levels::ground_states, Levels::band>;
    using excited_band = detail::hermitian_band<Real, Levels::excited_states, Levels::band>;

    const detail::shift_table<Levels, scalar_of<Real>, Terms>* table;
    field_sample<Real> light;
    std::array<profile<Real>, Terms> profiles;

    [[nodiscard]] Real trap_potential() const {
        Real sum = as<Real>(0);
        each_term([&](const auto& shape, const auto& shift) { sum += shape.value * Real(shift.ground); });
        return sum;
    }

    [[nodiscard]] vec3<Real> trap_force() const {
        vec3<Real> sum{};
        each_term([&](const auto& shape, const auto& shift) { subtract_gradient(sum, shape, Real(shift.ground)); });
        return sum;
    }

    /// The excited level's scalar energy above the ground level's: minus the local detuning.
    [[nodiscard]] Real gap() const {
        Real sum(table->uniform.gap);
        each_term([&](const auto& shape, const auto& shift) { sum += shape.value * Real(shift.gap); });
        return sum;
    }

    [[nodiscard]] ground_band ground_matrix() const {
        ground_band sum;
        sum.add(as<Real>(1), table->uniform.ground_matrix);
        if (table->ground_varies) {
            each_term([&](const auto& shape, const auto& shift) { sum.add(shape.value, shift.ground_matrix); });
        }
        return sum;
    }

    /// What the excited level has besides `gap`.
    [[nodiscard]] excited_band excited_matrix() const {
        excited_band sum;
        sum.add(as<Real>(1), table->uniform.excited_matrix);
        each_term([&](const auto& shape, const auto& shift) { sum.add(shape.value, shift.excited_matrix); });
        return sum;
    }

    /// -<psi|grad H|psi>, with psi taken as it is, not normalized.
    [[nodiscard]] vec3<Real> force(const state& psi) const {
        const auto down = lowered(psi);
        vec3<amplitude<Real>> spherical{}; // <D^-_q>
        MOLASSES_UNROLL
        for (std::size_t n = 0; n < 3 * Levels::ground_states; ++n) {
            spherical[n % 3].add_dot(psi.ground[n / 3], down[n % 3][n / 3]);
        }
        const auto dipole = to_cartesian(spherical);
        vec3<Real> sum{};
        MOLASSES_UNROLL
        for (std::size_t n = 0; n < 9; ++n) {
            const amplitude<Real> slope = light.gradient[n / 3][n % 3];
            sum[n / 3] = sum[n / 3] + slope.re * dipole[n % 3].re + slope.im * dipole[n % 3].im;
        }

        const Real excited = population(psi.excited);
        each_term(
            [&](const auto& shape, const auto& shift) { subtract_gradient(sum, shape, excited * Real(shift.gap)); });
        if (table->ground_varies) {
            const auto density = ground_band::density(psi.ground);
            each_term([&](const auto& shape, const auto& shift) {
                subtract_gradient(sum, shape, density.trace_with(shift.ground_matrix));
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

private:
    static void subtract_gradient(vec3<Real>& sum, const profile<Real>& shape, Real energy) {
        sum = {sum[0] - energy * shape.gradient[0], sum[1] - energy * shape.gradient[1],
               sum[2] - energy * shape.gradient[2]};
    }
};

/// Evaluates an apparatus on a given number type.
template <class Apparatus, number Real> class hamiltonian {
public:
    using levels = typename Apparatus::levels;
    static constexpr std::size_t terms = Apparatus::trap_type::terms;
    using local = local_hamiltonian<levels, Real, terms>;

    explicit hamiltonian(Apparatus setup) : setup_(std::move(setup)), table_(setup_) {}

    [[nodiscard]] const Apparatus& setup() const { return setup_; }

    /// The result refers to this object. `time` lies within the light's period.
    [[nodiscard]] local at(const vec3<Real>& r, Real time) const {
        return {&table_, setup_.light().field(r, time), setup_.trap().profiles(r)};
    }

private:
    Apparatus setup_;
    detail::shift_table<levels, scalar_of<Real>, terms> table_;
};

} // namespace molasses
