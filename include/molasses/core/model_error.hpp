#pragma once

#include <molasses/core/estimate.hpp>

namespace molasses {

/// Where log10 of the truth over a model's figure lies, nine times in ten, beside the sampling error.
struct error_range {
    double low = 0;  ///< 0 or less
    double high = 0; ///< 0 or more

    /// From the least and the greatest ratio of the truth to the figure.
    static error_range of_factors(double least, double greatest) { return {std::log10(least), std::log10(greatest)}; }
};

/// What the error maps of docs/accuracy.md say of a model, in one regime.
struct model_error {
    error_range energy{};
    error_range rate{};
    error_range lifetime{};
};

/// What a model's error may depend on besides the apparatus, as the model itself has found it. It is in kernel units.
struct regime {
    double energy = 0;  ///< of each moving axis
    double rate = 0;    ///< of scattering
    double decades = 0; ///< log10 of the photons before a hop; 0 if no lifetime is sought
};

/// An unraveling's model that knows its own error. Results of any other have no ranges.
template <class T>
concept knows_its_error = requires(const T model, regime found) {
    { model.error_in(found) } -> std::convertible_to<std::optional<model_error>>;
};

namespace detail {

template <class Model>
std::optional<model_error> error_of([[maybe_unused]] const Model& model, [[maybe_unused]] const regime& found) {
    if constexpr (knows_its_error<Model>) {
        return model.error_in(found);
    } else {
        return std::nullopt;
    }
}

/// The standard errors that hold nine in ten, when the error itself comes from eight replicas (Student's t).
inline constexpr double nine_in_ten = 1.89;

/// The two errors add in squares, about the middle of the model's range.
inline error_range with_sampling(error_range model, double sampling) {
    const double half = std::hypot((model.high - model.low) / 2, nine_in_ten * sampling);
    return {(model.low + model.high) / 2 - half, (model.low + model.high) / 2 + half};
}

/// For a positive figure.
inline estimate ranged(estimate figure, error_range model) {
    if (is_finite(figure.value) && figure.value > 0) {
        const auto [low, high] = with_sampling(model, std::log10(1 + figure.error / figure.value));
        figure.low = figure.value * std::pow(10.0, low);
        figure.high = figure.value * std::pow(10.0, high);
    }
    return figure;
}

/// For log10 of a lifetime. A lower bound is lowered by the model's error, and so is its own range's end.
inline estimate ranged_lifetime(estimate figure, error_range model, bool is_bound) {
    if (is_bound) {
        return {figure.value + model.low, 0, figure.value + model.low};
    }
    const auto [low, high] = with_sampling(model, figure.error);
    // No error map reaches further.
    return {figure.value, figure.error, figure.value + low,
            model.high > 3 ? std::nullopt : std::optional(figure.value + high)};
}

} // namespace detail

} // namespace molasses
