#include <engine/physics/solvers.hpp>

namespace engine {

molasses::force_result solve_force(const scenario& given, const molasses::imposed_path& path,
                                   const molasses::run_options& options) {
    const auto problem =
        with_levels(given.atom, [&]<class Tag>(Tag /*levels*/) { return simulators<Tag>::force(given); });
    return molasses::detail::solve_force<Eigen::MatrixXcd>(problem, path, options);
}

} // namespace engine
