#pragma once

#include <molasses/integrator/leapfrog.hpp>
#include <molasses/integrator/paper_rk3.hpp>

namespace molasses {

/// Either of the library's integrators, chosen at run time. It reaches the atom through a pointer, so that its stages
/// are compiled once.
struct any_integrator {
    bool paper = false;           ///< `paper_rk3`, and else `leapfrog`
    std::optional<double> step{}; ///< in 1 / Gamma; chosen from the apparatus if left out

    [[nodiscard]] double step_length(const time_scales& scales) const {
        return paper ? paper_rk3{step}.step_length(scales) : leapfrog{step}.step_length(scales);
    }

    template <number Real, class System> void advance(motion<Real>& atom, System& system, double h) const {
        take_step<Real>(atom, {system.inverse_mass, &system, &drive<Real, System>}, h);
    }

    void describe(record& out) const { paper ? paper_rk3::describe(out) : leapfrog::describe(out); }

private:
    template <number Real> struct any_system {
        double inverse_mass;
        void* system;
        push<Real> (*call)(void*, const vec3<Real>&, const internal_step&);

        [[nodiscard]] push<Real> advance(const vec3<Real>& r, const internal_step& by) const {
            return call(system, r, by);
        }
    };

    template <number Real, class System>
    [[gnu::flatten]] static push<Real> drive(void* system, const vec3<Real>& r, const internal_step& by) {
        return static_cast<System*>(system)->advance(r, by);
    }

    template <number Real>
    [[gnu::flatten, gnu::noinline]] void take_step(motion<Real>& atom, const any_system<Real>& system, double h) const {
        paper ? paper_rk3::advance(atom, system, h) : leapfrog::advance(atom, system, h);
    }
};

} // namespace molasses
