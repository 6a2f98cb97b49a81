#pragma once

// The library's models. They are slow to compile, so the files models_*.cpp do that once, side by side.

#include <engine/dispatch/findings.hpp>
#include <molasses/analysis/any_method.hpp>

extern template struct molasses::compiled_model<molasses::model_kind::semiclassical>;
extern template struct molasses::compiled_model<molasses::model_kind::wave_packet>;
extern template struct molasses::compiled_model<molasses::model_kind::mean_force>;
extern template struct molasses::compiled_model<molasses::model_kind::quantum_motion>;
extern template struct molasses::compiled_model<molasses::model_kind::exact_solver>;
extern template struct molasses::compiled_model<molasses::model_kind::rate_equations>;
extern template molasses::sample molasses::any_splitter::run_hidden(const any_process<lanes_of<simd>>&,
                                                                    run_control&) const;

namespace engine {

[[nodiscard]] inline molasses::any_method method_of(const scenario& given) {
    return {given.method};
}

[[nodiscard]] molasses::force_result solve_force(const scenario& given, const molasses::imposed_path& path,
                                                 const molasses::run_options& options);

} // namespace engine
