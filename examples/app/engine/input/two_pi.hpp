#pragma once

// The factor in "2π × 45 MHz", which says only that the hertz count cycles.

#include <optional>
#include <string>
#include <string_view>

namespace engine {

struct two_pi_factor {
    std::string rest; ///< the text without it. A unit that counts radians has become the one that counts cycles.
    bool divides = false;

    /// Whether `rest` means the same as the whole text.
    [[nodiscard]] bool is_redundant() const;
};

/// The factor may stand before the number, between it and the unit, or last. Empty if the text has none.
[[nodiscard]] std::optional<two_pi_factor> find_two_pi(std::string_view text);

} // namespace engine
