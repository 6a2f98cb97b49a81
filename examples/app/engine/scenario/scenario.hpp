#pragma once

// A scenario in the library's own terms.

#include <engine/input/entry.hpp>

#include <molasses/analysis/method_settings.hpp>
#include <molasses/imaging/camera_frames.hpp>
#include <molasses/molasses.hpp>

#include <memory>
#include <variant>

namespace engine {

/// Of scenario files. It rises only if a key is removed or changes its meaning.
inline constexpr int scenario_format = 1;

enum class level_scheme { closed, d1, d2 };

/// One line of an atom such as Sr or Yb.
struct two_electron_choice {
    molasses::two_electron_data atom;
    molasses::two_electron_line line = molasses::narrow_line;
    molasses::dark_levels dark = molasses::dark_levels::lost;
};

struct atom_choice {
    int twice_i = 3; ///< or 2 F - 1, for a closed line that is no alkali's
    level_scheme levels = level_scheme::closed;
    molasses::alkali_data species{};
    std::optional<molasses::transition_data> line{}; ///< given by hand, in place of a species
    molasses::hyperfine_lines lines{};
    std::shared_ptr<const void> storage{};             ///< what the views in `species` refer to
    std::optional<two_electron_choice> two_electron{}; ///< in place of an alkali
};

using trap_kind =
    std::variant<molasses::no_trap, molasses::lattice, molasses::open_lattice, molasses::tweezer, molasses::ideal_well>;
using light_kind = std::variant<molasses::alternating_1d, molasses::offset_3d, molasses::one_axis, molasses::beam_list>;

struct method_choice : molasses::method_settings {
    molasses::run_options options{};

    /// The model that is named, or else the one that has been chosen.
    [[nodiscard]] molasses::model_kind kind() const { return choice ? choice->model : model; }
    [[nodiscard]] bool is_quantum() const {
        return model == molasses::model_kind::exact_solver || model == molasses::model_kind::quantum_motion;
    }
};

/// What relates the units of one of a trap's beams, in SI. Each is 0 where the beam has none.
struct trap_beam_geometry {
    double wavelength = 0;
    double period = 0;
    double area = 0; ///< its power over the intensity at its centre
};

/// amplitude sin(frequency t + phase), with t from the start of the sequence.
struct modulation {
    molasses::units::frequency frequency{};
    double amplitude = 0; ///< as a share of the value
    double phase = 0;

    [[nodiscard]] double sine(molasses::units::duration time) const {
        return std::sin(frequency.si() * time.si() + phase);
    }
};

struct trap_choice {
    trap_kind kind{};
    std::array<trap_beam_geometry, 3> beams{}; ///< of each axis. A tweezer's is the first.
    molasses::vec3<double> turn_axis{0, 0, 1};
    double turn_angle = 0;
    molasses::chop chop{};
    std::optional<modulation> swing{}; ///< of its intensity

    [[nodiscard]] bool holds() const { return !std::holds_alternative<molasses::no_trap>(kind); }
};

struct imaging_choice {
    molasses::camera camera{};
    molasses::image_options options{};
};

struct scenario;

/// A stage with a duration, or a group.
struct stage_choice {
    molasses::units::duration duration{};
    bool imaged = true;
    bool ramps = false;                 ///< or has modulations of several frequencies
    molasses::units::duration period{}; ///< of its fastest modulation, if it has any
    molasses::model_kind motion = molasses::model_kind::automatic;
    /// Its apparatus, given the share of it that has passed, and the time since the sequence began.
    std::function<scenario(double, molasses::units::duration)> at{};
    std::uint64_t repeat = 1;
    std::vector<stage_choice> group{};
};

struct sequence_choice {
    molasses::initial_state start{}; ///< but for its setting, which is this:
    stage_choice before{};
    std::vector<stage_choice> stages{};
    std::optional<int> walkers{};
};

struct scenario {
    atom_choice atom;
    molasses::atomic_scales scales;
    atom_units units{scales.frequency.si(), scales.speed.si(), scales.intensity.si()};
    trap_choice trap{};
    light_kind cooling{};
    std::optional<light_kind> repumper{};
    std::optional<light_kind> imaging_light{}; ///< on the broad line, while the cooling light drives the narrow one
    molasses::conditions conditions{};
    std::optional<molasses::units::duration> background_lifetime{};
    method_choice method{};
    std::vector<molasses::imaged_site> sites{}; ///< none, unless there is an average over them
    std::optional<imaging_choice> imaging{};
    std::optional<molasses::frame_options> frame{};
    molasses::warning_list warnings{};
    std::optional<sequence_choice> sequence{}; ///< with none, the question is the steady state
};

/// Rewrites the document as the resolved scenario. The library's `bad_input` may pass through.
[[nodiscard]] scenario read_scenario(node& document);

/// In the library's one type for all. An atom with no trap keeps the trap's frame.
[[nodiscard]] molasses::any_apparatus apparatus_of(const scenario& given);
/// With `factor` times the trap's intensity, and the lasers at the same frequencies.
[[nodiscard]] scenario with_depth(scenario given, double factor);
/// The atom must be one that is built.
[[nodiscard]] molasses::atomic_scales scales_of(const atom_choice& atom);
/// Those of a two-electron atom's broad line.
[[nodiscard]] molasses::atomic_scales broad_scales_of(atom_choice atom);

/// The library's message, with the scenario's keys in place of the settings that it names in backticks.
[[nodiscard]] std::string with_scenario_keys(std::string_view message);

/// Throws the library's complaint again as an `input_error`, at the key that it concerns.
[[noreturn]] void refuse_at_key(const node& document, const molasses::bad_input& fault);

} // namespace engine
