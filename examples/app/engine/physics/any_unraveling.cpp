#include <engine/physics/any_unraveling.hpp>

template molasses::push<molasses::simd>
molasses::detail::phase_space_model::take_step(phase_space_state<simd>&, const vec3<simd>&, const local_view<simd>&,
                                               const internal_step&, emission_log<simd>&, random_stream<simd>&) const;

molasses::detail::phase_space_model engine::phase_space_model_of(const molasses::detail::phase_space_setup& setup) {
    return {setup, false};
}
