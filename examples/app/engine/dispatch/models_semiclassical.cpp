#include <engine/dispatch/models.hpp>

template struct molasses::compiled_model<molasses::model_kind::semiclassical>;
template molasses::sample molasses::any_splitter::run_hidden(const any_process<lanes_of<simd>>&, run_control&) const;
