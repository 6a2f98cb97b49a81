#include <engine/dispatch/models.hpp>
#include <molasses/force/any_force.hpp>

template struct molasses::compiled_model<molasses::model_kind::quantum_motion>;
template struct molasses::compiled_model<molasses::model_kind::exact_solver>;
template struct molasses::compiled_model<molasses::model_kind::rate_equations>;

molasses::force_result engine::solve_force(const scenario& given, const molasses::imposed_path& path,
                                           const molasses::run_options& options) {
    return molasses::average_force(apparatus_of(given), path, options);
}
