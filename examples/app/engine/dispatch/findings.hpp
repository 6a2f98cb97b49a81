#pragma once

#include <engine/report.hpp>
#include <engine/scenario/scenario.hpp>
#include <molasses/imaging/imaged_atoms.hpp>

namespace engine {

/// What any method finds, in the shape of the simulator's result.
struct run_findings {
    molasses::lifetime_result result{};
    bool has_lifetime = true;
    std::vector<figure> extras{};                  ///< that only this method gives
    std::optional<molasses::site_average> sites{}; ///< if `result` is their mean
};

/// Values along x, y and z, as a figure holds them.
template <class T, class Value> [[nodiscard]] std::vector<T> listed(const molasses::vec3<Value>& values) {
    return std::vector<T>(values.begin(), values.end());
}

/// The figures of a run, and those of the image that it allows.
[[nodiscard]] report report_of(const run_findings& found, const scenario& given);

/// What one site's result has besides the figures that all models share. `model` is the one that gave it.
[[nodiscard]] run_findings findings_of(const molasses::lifetime_result& result, molasses::model_kind model,
                                       const scenario& given);

/// Adds those that say how a result was sampled, from `settled` on.
void add_run(const molasses::run_report& run, std::vector<figure>& out);
/// Adds the figures of a sequence's image, and its warnings.
void add_image(const molasses::sequence_result& found, const imaging_choice& imaging, report& out);

/// For `check`, where the library picks the model: the one that answers first, and whether another then refines that.
void add_quick_model(bool is_refined, std::vector<figure>& out);

/// As scenarios spell it.
[[nodiscard]] std::string name_of(molasses::model_kind motion);
/// A guess at the CPU time, to one digit, since it is good to a factor of about three.
[[nodiscard]] figure rough_time(double seconds, const std::string& label);

/// Refuses a camera that `report_of` would, before a run is spent on it.
void check_imaging(const imaging_choice& imaging);

} // namespace engine
