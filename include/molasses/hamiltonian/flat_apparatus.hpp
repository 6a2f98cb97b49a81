#pragma once

#include <molasses/hamiltonian/conditions.hpp>
#include <molasses/hamiltonian/detail/driven_line.hpp>
#include <molasses/hamiltonian/detail/gravity.hpp>

#include <bit>
#include <memory>

namespace molasses {

/// Atom, trap and light as data, free of their types, and in kernel units (hbar = Gamma = k = 1). Every model reads it,
/// and every `apparatus` is one. Its axes are the trap's: only `given()` is in the laboratory's frame.
class flat_apparatus {
public:
    /// For the library: what an `apparatus` takes from its parts.
    struct contents {
        atomic_scales scales;
        conditions given;
        detail::hamiltonian_terms terms;
        light_summary light;
        level_shift zeeman;
        site_shape site;
        std::function<std::pair<double, double>(const vec3<double>&)> scalar_shifts;
        std::function<double(const vec3<double>&, const vec3<double>&)> score;
        record inputs;
        std::function<void(const flat_apparatus&, record&)> review; ///< the warnings of the atom and of the trap
        std::shared_ptr<const flat_apparatus> imaging_line{};
    };

    explicit flat_apparatus(contents all) : all_(std::make_shared<const contents>(std::move(all))) {}

    [[nodiscard]] const conditions& given() const { return all_->given; }
    [[nodiscard]] atomic_scales scales() const { return all_->scales; }
    /// In hbar k^2 / Gamma.
    [[nodiscard]] double mass() const { return all_->scales.mass; }
    /// Of all ground levels together.
    [[nodiscard]] std::size_t ground_states() const { return terms().ground_level.size(); }

    /// `axis` is 0, 1 or 2.
    [[nodiscard]] bool moves(std::size_t axis) const { return has_axis(given().axes, axis); }
    [[nodiscard]] int moving_axes() const { return std::popcount(static_cast<unsigned>(given().axes)); }

    /// Whether there is a well. If not, the atom is free, and its `site()` is a wavelength wide and has no depth.
    [[nodiscard]] bool holds() const { return site().depth > 0; }
    /// While the trap is on.
    [[nodiscard]] const site_shape& site() const { return all_->site; }
    /// The trap's own, from 0 at rest in the centre to 1 with the energy to leave. `kinetic` has each axis's energy.
    [[nodiscard]] double score(const vec3<double>& r, const vec3<double>& kinetic) const {
        return holds() ? all_->score(r, kinetic) : 0;
    }

    /// In hbar Gamma^2, for each moving axis.
    [[nodiscard]] double extra_heating() const { return terms().heating; }
    /// The force of gravity along the moving axes, in hbar k Gamma.
    [[nodiscard]] vec3<double> weight() const { return terms().weight; }
    /// Whether the trap's intensity or position fluctuates.
    [[nodiscard]] bool is_noisy() const { return terms().trap.is_noisy(); }
    /// The share of the time that the trap is on.
    [[nodiscard]] double trap_duty() const { return terms().trap.chop.duty; }

    /// By the magnetic field, in hbar Gamma.
    [[nodiscard]] const level_shift& zeeman_shift() const { return all_->zeeman; }
    /// The scalar shifts of the ground and the excited level, in hbar Gamma, at r in 1 / k.
    [[nodiscard]] std::pair<double, double> scalar_shifts(const vec3<double>& r) const {
        return all_->scalar_shifts(r);
    }

    /// Minus the gradient of the ground level's, in hbar k Gamma.
    [[nodiscard]] vec3<double> trap_force(const vec3<double>& r) const {
        vec3<double> force{};
        for (const detail::static_term& term : terms().statics) {
            const vec3<double> slope = term.shape(r).gradient;
            for (std::size_t a = 0; a < 3; ++a) {
                force[a] -= term.shift.ground * slope[a];
            }
        }
        return force;
    }

    /// The period and the bandwidth of all the light, and the cooling light's detuning as it was given.
    [[nodiscard]] const light_summary& summary() const { return all_->light; }
    /// Laser minus the free atom's line, in Gamma.
    [[nodiscard]] double detuning() const { return terms().drives[0].detuning; }
    /// Laser minus the line as the trap's scalar shifts move it at r, in Gamma.
    [[nodiscard]] double detuning_at(const vec3<double>& r) const {
        const auto [ground, excited] = scalar_shifts(r);
        return detuning() - excited + ground;
    }

    /// The cooling light's squared Rabi frequency in Gamma^2, averaged over time and the eighth of a wavelength around
    /// the centre.
    [[nodiscard]] double site_rabi_squared() const {
        constexpr int times = 12;
        double sum = 0;
        for (int n = 0; n < 8 * times; ++n) {
            const auto side = [&](int stride) { return (n / stride % 2 - 0.5) * std::numbers::pi / 4; };
            const double time = detail::survey_time(summary(), summary().is_chopped ? n : n / 8, times);
            for (const auto& part : terms().drives[0].rabi({side(1), side(2), side(4)}, time)) {
                sum += norm(part);
            }
        }
        return sum / (8 * times);
    }

    /// The angular frequency of small oscillations in the ground level's scalar potential, in Gamma; 0 for a free atom.
    [[nodiscard]] double trap_frequency(std::size_t axis) const {
        const double dx = 1e-4 * site().half_width.at(axis);
        vec3<double> r{};
        double curvature = -2 * scalar_shifts(r).first;
        for (const double side : {-dx, dx}) {
            r.at(axis) = side;
            curvature += scalar_shifts(r).first;
        }
        return holds() ? std::sqrt(std::max(curvature, 0.0) / mass()) / dx : 0;
    }

    /// With two lines: the same atom and trap in the imaging light, in the broad line's kernel units. Else null.
    [[nodiscard]] const flat_apparatus* imaging_line() const { return all_->imaging_line.get(); }

    /// For the library's models: the Hamiltonian.
    [[nodiscard]] const detail::hamiltonian_terms& terms() const { return all_->terms; }

    /// For the library's models: the well under gravity.
    [[nodiscard]] detail::tilted_well tilt() const {
        if (!holds() || weight() == vec3<double>{}) {
            return {};
        }
        vec3<double> force = weight();
        vec3<double> stiffness{};
        for (std::size_t a = 0; a < 3; ++a) {
            force[a] /= trap_duty(); // a chopped trap holds as a weaker one would
            stiffness[a] = moves(a) ? mass() * std::pow(trap_frequency(a), 2) : 0;
        }
        return {[this](const vec3<double>& r) { return scalar_shifts(r).first; }, site(), force, stiffness};
    }

    /// Of the mean trap, under gravity, in hbar Gamma. It is 0 for a free atom.
    [[nodiscard]] double held_depth() const { return trap_duty() * (site().depth - tilt().lowering); }

    void describe(record& out) const {
        detail::append(out, all_->inputs);
        const auto& b = given().magnetic_field;
        out.add("axes", detail::text(moves(0) ? "x" : "", moves(1) ? "y" : "", moves(2) ? "z" : ""));
        out.add("magnetic_field", detail::text(b[0], ", ", b[1], ", ", b[2]));
        out.add("extra_heating", given().extra_heating);
        if (const auto& g = given().gravity; g != vec3<units::acceleration>{}) {
            out.add("gravity", detail::text(g[0], ", ", g[1], ", ", g[2]));
            out.add("trap.depth_under_gravity", holds() ? std::optional(held_depth() * scales().energy) : std::nullopt);
        }
        if (const auto& p = given().pointing_noise; is_noisy()) {
            out.add("intensity_noise", detail::text(given().intensity_noise, " /Hz"));
            out.add("pointing_noise", detail::text(p[0], ", ", p[1], ", ", p[2], " in 1 Hz"));
        }
        if (terms().trap.chop.chops()) {
            out.add("trap.chop", detail::words_for(given().trap_chop));
        }
        all_->review(*this, out);
        out.add("leak_per_photon", terms().leak > 0 ? std::optional(terms().leak) : std::nullopt);
        detail::review_detunings(terms(), scales(), out);
    }

    /// For sequences: how long this light stays as it is, and the excited levels that an atom may bring along.
    void expect(double pulse, std::uint32_t occupied) {
        change_contents([&](contents& all) {
            all.terms.pulse = detail::shorter_pulse(all.terms.pulse, pulse);
            all.terms.occupied = occupied;
        });
    }

protected:
    /// Copies share the contents, so a change makes new ones.
    template <class Change> void change_contents(Change&& change) {
        contents all = *all_;
        change(all);
        all_ = std::make_shared<const contents>(std::move(all));
    }

private:
    std::shared_ptr<const contents> all_;
};

namespace detail {

/// A sequence may pass through a well that gravity empties, but that has no steady state.
inline void require_held_against_gravity(const flat_apparatus& setup) {
    if (const std::optional<std::size_t> axis = setup.tilt().spills_along) {
        throw bad_input(
            text("gravity pulls the atom out along ", "xyz"[*axis], ": the trap is too weak there to hold it"),
            "conditions.gravity");
    }
}

} // namespace detail
} // namespace molasses
