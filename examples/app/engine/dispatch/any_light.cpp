#include <engine/dispatch/any_light.hpp>

namespace engine {

using namespace molasses;

any_field::any_field(const light_kind& kind, const atomic_scales& scales)
    : model_(std::visit([&](const auto& light) { return std::make_shared<const model>(light.bind(scales)); }, kind)),
      summary_(std::visit([](const auto& light) { return light.summary(); }, *model_)) {}

any_field::wave_list any_field::running_waves() const {
    return std::visit([](const auto& light) { return light.running_waves(); }, *model_);
}

void any_field::shift_phases(const phase_leads& lead) {
    model shifted = *model_;
    const auto shift = [&](auto& light) {
        if constexpr (requires { light.shift_phases(lead); }) {
            light.shift_phases(lead);
        }
    };
    std::visit(shift, shifted);
    model_ = std::make_shared<const model>(std::move(shifted));
}

template <class Real> [[gnu::flatten]] field_sample<Real> any_field::field(const vec3<Real>& r, Real time) const {
    return std::visit([&](const auto& light) { return light.field(r, time); }, *model_);
}

template field_sample<double> any_field::field(const vec3<double>&, double) const;
template field_sample<simd> any_field::field(const vec3<simd>&, simd) const;

void any_light::describe(record& out) const {
    std::visit([&](const auto& light) { light.describe(out); }, kind);
}

} // namespace engine
