#include <engine/dispatch/models.hpp>

template struct molasses::compiled_model<molasses::model_kind::wave_packet>;
template struct molasses::compiled_model<molasses::model_kind::mean_force>;
