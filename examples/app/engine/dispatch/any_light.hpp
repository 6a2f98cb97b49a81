#pragma once

// One type for every light field, so that each solver is compiled once.

#include <engine/scenario/scenario.hpp>

namespace engine {

class any_field {
public:
    using wave_list = decltype(molasses::beam_list{}.bind(std::declval<molasses::atomic_scales>()).running_waves());

    any_field(const light_kind& kind, const molasses::atomic_scales& scales);

    [[nodiscard]] molasses::light_summary summary() const { return summary_; }
    [[nodiscard]] wave_list running_waves() const;
    void shift_phases(const molasses::phase_leads& lead);
    /// It exists for double and simd.
    template <class Real>
    [[nodiscard]] molasses::field_sample<Real> field(const molasses::vec3<Real>& r, Real time) const;

private:
    template <class... Light>
    static auto models_of(const std::variant<Light...>&)
        -> std::variant<decltype(Light{}.bind(std::declval<molasses::atomic_scales>()))...>;

    using model = decltype(models_of(light_kind{}));

    std::shared_ptr<const model> model_; ///< shared, so that a copy takes little code
    molasses::light_summary summary_;
};

struct any_light {
    light_kind kind;

    [[nodiscard]] any_field bind(const molasses::atomic_scales& scales) const { return {kind, scales}; }
    void describe(molasses::record& out) const;
};

} // namespace engine
