#pragma once

#include <engine/scenario/scenario.hpp>

namespace engine {

/// Either integrator. It reaches the atom through a pointer, so that its stages are compiled once.
struct any_integrator {
    using simd = molasses::simd;

    struct any_system {
        double inverse_mass;
        void* system;
        molasses::push<simd> (*call)(void*, const molasses::vec3<simd>&, const molasses::internal_step&);

        [[nodiscard]] molasses::push<simd> advance(const molasses::vec3<simd>& r,
                                                   const molasses::internal_step& by) const {
            return call(system, r, by);
        }
    };

    bool paper = false;
    std::optional<double> step{};

    [[nodiscard]] double step_length(const molasses::time_scales& scales) const;
    void describe(molasses::record& out) const;

    template <class Real, class System> void advance(molasses::motion<Real>& atom, System& system, double h) const {
        take_step(atom, {system.inverse_mass, &system, &drive<System>}, h);
    }

private:
    template <class System>
    [[gnu::flatten]] static molasses::push<simd> drive(void* system, const molasses::vec3<simd>& r,
                                                       const molasses::internal_step& by) {
        return static_cast<System*>(system)->advance(r, by);
    }

    void take_step(molasses::motion<simd>& atom, const any_system& system, double h) const;
};

} // namespace engine
