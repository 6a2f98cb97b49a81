#include <engine/dispatch/any_trap.hpp>

namespace engine {

using namespace molasses;

any_well::any_well(const model& well) : model_(std::make_shared<const model>(well)) {}

const std::array<level_shift, any_well::terms>& any_well::shifts() const {
    static const std::array<level_shift, terms> none;
    return model_ ? std::visit([](const auto& well) -> const auto& { return well.shifts(); }, *model_) : none;
}

site_shape any_well::site() const {
    constexpr double pi = std::numbers::pi;
    return model_ ? std::visit([](const auto& well) { return well.site(); }, *model_) : site_shape{0, {pi, pi, pi}};
}

template <class Real> [[gnu::flatten]] any_well::profile_list<Real> any_well::profiles(const point<Real>& r) const {
    return model_ ? std::visit([&](const auto& well) { return well.profiles(r); }, *model_) : profile_list<Real>{};
}

template <class Real> [[gnu::flatten]] Real any_well::score(const point<Real>& r, const point<Real>& kinetic) const {
    return model_ ? std::visit([&](const auto& well) { return well.score(r, kinetic); }, *model_) : as<Real>(0);
}

template <class Real>
[[gnu::flatten]] any_well::mask<Real> any_well::escaped(const point<Real>& r, const point<Real>& kinetic) const {
    return model_ ? std::visit([&](const auto& well) { return well.escaped(r, kinetic); }, *model_)
                  : as<Real>(1) < as<Real>(0);
}

template <class Real>
[[gnu::flatten]] any_well::mask<Real> any_well::gone_for_good(const point<Real>& r, const point<Real>& kinetic) const {
    const auto gone = [&](const auto& well) -> mask<Real> {
        if constexpr (requires { well.gone_for_good(r, kinetic); }) {
            return well.gone_for_good(r, kinetic);
        } else {
            return well.escaped(r, kinetic);
        }
    };
    return model_ ? std::visit(gone, *model_) : as<Real>(1) < as<Real>(0);
}

template any_well::profile_list<double> any_well::profiles(const point<double>&) const;
template any_well::profile_list<simd> any_well::profiles(const point<simd>&) const;
template double any_well::score(const point<double>&, const point<double>&) const;
template simd any_well::score(const point<simd>&, const point<simd>&) const;
template any_well::mask<double> any_well::escaped(const point<double>&, const point<double>&) const;
template any_well::mask<double> any_well::gone_for_good(const point<double>&, const point<double>&) const;
template any_well::mask<simd> any_well::escaped(const point<simd>&, const point<simd>&) const;
template any_well::mask<simd> any_well::gone_for_good(const point<simd>&, const point<simd>&) const;

void any_well::review(const flat_apparatus& setup, record& out) const {
    if (model_) {
        std::visit([&](const auto& well) { well.review(setup, out); }, *model_);
    }
}

lattice* waves_of(trap_kind& kind) {
    auto* const open = std::get_if<open_lattice>(&kind);
    return open != nullptr ? &open->waves : std::get_if<lattice>(&kind);
}

void any_trap::describe(record& out) const {
    std::visit([&](const auto& trap) { trap.describe(out); }, kind);
}

} // namespace engine
