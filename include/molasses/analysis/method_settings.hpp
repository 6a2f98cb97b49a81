#pragma once

#include <molasses/analysis/model_kind.hpp>
#include <molasses/splitter/any_splitter.hpp>

namespace molasses {

/// The settings of an `any_method`.
struct method_settings {
    model_kind model = model_kind::automatic;
    any_splitter splitter{};
    bool with_lifetime = true;
    bool paper_integrator = false; ///< for classical motion: `paper_rk3` in place of `leapfrog`
    std::optional<double> step{};  ///< in 1 / Gamma
    /// Of quantum motion: those of the one moving axis, or else those of the sides. Of the exact solver: the most.
    std::optional<int> states{};
    /// For `automatic`: a choice that was made before, as for all the sites of an array.
    std::optional<model_choice> choice{};
};

} // namespace molasses
