// The solvers call the Hamiltonian's terms in their inner loops. The linker takes these optimized copies, in place of
// those in scenario/setups.cpp.

#include <engine/physics/setups.hpp>

namespace molasses::detail {

using closed_light = viewed_light<engine::any_field, turned_view>;
using hyperfine_light = viewed_light<repumped_model<engine::any_field, engine::any_field>, turned_view>;

template void add_trap(hamiltonian_terms&, const engine::any_well&);
template void add_drives(hamiltonian_terms&, const closed_light&, std::span<const double>, std::pair<double, double>);
template void add_drives(hamiltonian_terms&, const hyperfine_light&, std::span<const double>,
                         std::pair<double, double>);

} // namespace molasses::detail
