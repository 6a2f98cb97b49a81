#include <engine/physics/any_integrator.hpp>

#include <molasses/integrator/paper_rk3.hpp>

namespace engine {

using namespace molasses;

double any_integrator::step_length(const time_scales& scales) const {
    return paper ? paper_rk3{step}.step_length(scales) : leapfrog{step}.step_length(scales);
}

void any_integrator::describe(record& out) const {
    if (paper) {
        paper_rk3::describe(out);
    } else {
        leapfrog::describe(out);
    }
}

[[gnu::flatten]] void any_integrator::take_step(motion<simd>& atom, const any_system& system, double h) const {
    if (paper) {
        paper_rk3::advance(atom, system, h);
    } else {
        leapfrog::advance(atom, system, h);
    }
}

} // namespace engine
