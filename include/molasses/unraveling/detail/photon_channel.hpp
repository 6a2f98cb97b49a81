#pragma once

// The photons of an atom with classical motion: their polarization and their recoil.

#include <molasses/atom/emission.hpp>
#include <molasses/light/light.hpp>

namespace molasses::detail {

template <number Real> using real_matrix = vec3<vec3<Real>>;

template <number Real> Real dot(const vec3<Real>& a, const vec3<Real>& b) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

template <class Mask, number Real>
vec3<Real> select_vector(Mask condition, const vec3<Real>& yes, const vec3<Real>& no) {
    return {math::select(condition, yes[0], no[0]), math::select(condition, yes[1], no[1]),
            math::select(condition, yes[2], no[2])};
}

/// Two unit vectors that make a right-handed frame with n or -n.
template <number Real> std::array<vec3<Real>, 2> plane_of(const vec3<Real>& n) {
    const vec3<Real> up = select_vector(n[2] < as<Real>(0), vec3<Real>{-n[0], -n[1], -n[2]}, n);
    const Real a = as<Real>(1) / (as<Real>(1) + up[2]);
    const Real xy = -a * up[0] * up[1];
    return {{{as<Real>(1) - a * up[0] * up[0], xy, -up[0]}, {xy, as<Real>(1) - a * up[1] * up[1], -up[1]}}};
}

/// The direction in which the field is weakest around the atom: for one pair of beams, their axis. In the dark it is z.
///
/// Any basis of polarizations gives the same master equation. This one turns with the apparatus, and leaves the atom
/// in the fewest superpositions of sublevels that the light pushes apart, which is what a packet holds worst.
template <number Real> vec3<Real> quantization_axis(const field_sample<Real>& light) {
    real_matrix<Real> m{};
    MOLASSES_UNROLL
    for (std::size_t n = 0; n < 9; ++n) {
        const std::size_t i = n / 3;
        const std::size_t j = n % 3;
        const auto pair = [&](const vec3<amplitude<Real>>& v) { return real_dot(v[i], v[j]); };
        const auto& slopes = light.gradient; // count as the field a quarter of a radian away: (1/4)^2 = 1/16
        m[i][j] = j < i ? m[j][i]
                        : pair(light.rabi) + as<Real>(1.0 / 16) * (pair(slopes[0]) + pair(slopes[1]) + pair(slopes[2]));
    }
    // Each entry of the result is a function of the matrix at trace 1.
    const auto transform = [&](auto&& entry) {
        const Real scale = as<Real>(1) / (m[0][0] + m[1][1] + m[2][2]);
        real_matrix<Real> scaled;
        MOLASSES_UNROLL
        for (std::size_t n = 0; n < 9; ++n) {
            scaled[n / 3][n % 3] = scale * m[n / 3][n % 3];
        }
        MOLASSES_UNROLL
        for (std::size_t n = 0; n < 9; ++n) {
            m[n / 3][n % 3] = n % 3 < n / 3 ? m[n % 3][n / 3] : entry(scaled, n / 3, n % 3);
        }
    };
    // Where two directions are equally weak, this picks z. It is a thousand times the rounding of a float.
    const Real tie = as<Real>(1e-4) * (m[0][0] + m[1][1] + m[2][2]) + as<Real>(1e-20);
    m[0][0] += tie;
    m[1][1] += tie;
    // The adjugate's largest eigenvector is the one sought, and its eighth power holds little else.
    transform([](const real_matrix<Real>& a, std::size_t i, std::size_t j) {
        return a[(i + 1) % 3][(j + 1) % 3] * a[(i + 2) % 3][(j + 2) % 3] -
               a[(i + 1) % 3][(j + 2) % 3] * a[(i + 2) % 3][(j + 1) % 3];
    });
    MOLASSES_UNROLL
    for (int squaring = 0; squaring < 3; ++squaring) {
        transform([](const real_matrix<Real>& a, std::size_t i, std::size_t j) { return dot(a[i], a[j]); });
    }
    const vec3<Real> column =
        select_vector(m[2][2] < math::max(m[0][0], m[1][1]), select_vector(m[0][0] < m[1][1], m[1], m[0]), m[2]);
    const Real scale = as<Real>(1) / math::sqrt(dot(column, column));
    return {scale * column[0], scale * column[1], scale * column[2]};
}

/// Sigma+, sigma- and pi about `axis`, each as the weights of D^-_q.
template <number Real> vec3<vec3<amplitude<Real>>> polarizations(const vec3<Real>& axis) {
    const auto [u, v] = plane_of(axis);
    const Real root_half = as<Real>(std::numbers::sqrt2 / 2);
    vec3<vec3<amplitude<Real>>> channels;
    MOLASSES_UNROLL
    for (std::size_t i = 0; i < 3; ++i) {
        channels[0][i] = root_half * amplitude<Real>{u[i], v[i]};
        channels[1][i] = conj(channels[0][i]);
        channels[2][i] = {axis[i], as<Real>(0)};
    }
    MOLASSES_UNROLL
    for (std::size_t c = 0; c < 3; ++c) {
        const auto spherical = to_spherical(channels[c]);
        channels[c] = {conj(spherical[0]), conj(spherical[1]), conj(spherical[2])};
    }
    return channels;
}

/// Draws one of three channels by their probabilities.
template <number Real>
vec3<amplitude<Real>> draw_channel(const vec3<vec3<amplitude<Real>>>& channels, const vec3<Real>& probability,
                                   Real uniform) {
    const Real drawn = uniform * (probability[0] + probability[1] + probability[2]);
    vec3<amplitude<Real>> chosen;
    MOLASSES_UNROLL
    for (std::size_t q = 0; q < 3; ++q) {
        const auto other =
            math::select_amplitude(drawn <= probability[0] + probability[1], channels[1][q], channels[2][q]);
        chosen[q] = math::select_amplitude(drawn <= probability[0], channels[0][q], other);
    }
    return chosen;
}

/// Those that the three states of `lowered` give.
template <number Real, std::size_t Size>
vec3<Real> channel_probabilities(const vec3<std::array<amplitude<Real>, Size>>& down,
                                 const vec3<vec3<amplitude<Real>>>& channels) {
    vec3<Real> probability{};
    repeat<Size, Size <= 5>([&](std::size_t g) {
        MOLASSES_UNROLL
        for (std::size_t c = 0; c < 3; ++c) {
            amplitude<Real> landed{};
            landed.add_product(channels[c][0], down[0][g]);
            landed.add_product(channels[c][1], down[1][g]);
            landed.add_product(channels[c][2], down[2][g]);
            probability[c] += norm(landed);
        }
    });
    return probability;
}

/// Draws a polarization about `axis`.
template <number Real, std::size_t Size>
vec3<amplitude<Real>> draw_polarization(const vec3<std::array<amplitude<Real>, Size>>& down, const vec3<Real>& axis,
                                        Real uniform) {
    const auto channels = polarizations(axis);
    return draw_channel(channels, channel_probabilities(down, channels), uniform);
}

/// One polarization and one ground level, as an operator from the excited states to the ground states.
template <level_structure Levels, number Real> class photon_channel {
    using state = spinor<Levels, Real>;

public:
    /// `weights` are those of D^-_q.
    template <class Local>
    photon_channel(const Local& h, const vec3<amplitude<Real>>& weights, const landing_level<Levels, Real>& level)
        : level_(level) {
        each_dipole<Levels>(
            [&](std::size_t n, const dipole_element& d) { elements_[n] = h.strength(n) * weights[d.component]; });
    }

    [[nodiscard]] state after_photon(const state& emitting) const {
        state landed;
        each_dipole<Levels>([&](std::size_t n, const dipole_element& d) {
            landed.ground[d.ground].add_product(elements_[n], emitting.excited[d.excited]);
        });
        level_.keep(landed.ground);
        return landed;
    }

    /// Where `jumped`, replaces `psi` by what the photon leaves of `emitting`.
    template <class Mask> void emit(state& psi, const state& emitting, Mask jumped) const {
        psi.assign([&](amplitude<Real> yes, amplitude<Real> no) { return math::select_amplitude(jumped, yes, no); },
                   after_photon(emitting), psi);
    }

private:
    std::array<amplitude<Real>, Levels::dipole.size()> elements_;
    landing_level<Levels, Real> level_;
};

/// A unit vector from the pattern tr C - kappa.C.kappa of the `dipole_moments` C. The pattern sums to 2 tr C over
/// any three directions at right angles, so one of a random three is drawn, with no rejection.
template <number Real> vec3<Real> draw_recoil(const real_matrix<Real>& c, const std::array<Real, 4>& uniform) {
    const Real z = as<Real>(2) * uniform[0] - as<Real>(1);
    const Real rho = math::sqrt(math::abs(as<Real>(1) - z * z));
    const auto [sin, cos] = math::sincos(as<Real>(2 * std::numbers::pi) * uniform[1]);
    const auto twist = math::sincos(as<Real>(2 * std::numbers::pi) * uniform[2]);
    const vec3<Real> first{rho * cos, rho * sin, z};
    const vec3<Real> south{z * cos, z * sin, -rho};
    const vec3<Real> east{-sin, cos, as<Real>(0)};
    vec3<Real> second;
    vec3<Real> third;
    MOLASSES_UNROLL
    for (std::size_t i = 0; i < 3; ++i) {
        second[i] = twist.cos * south[i] + twist.sin * east[i];
        third[i] = twist.cos * east[i] - twist.sin * south[i];
    }
    const Real trace = c[0][0] + c[1][1] + c[2][2];
    const auto probability = [&](const vec3<Real>& e) {
        return trace - dot(e, {dot(c[0], e), dot(c[1], e), dot(c[2], e)});
    };
    const Real drawn = as<Real>(2) * trace * uniform[3];
    return select_vector(drawn <= probability(first), first,
                         select_vector(drawn <= probability(first) + probability(second), second, third));
}

} // namespace molasses::detail
