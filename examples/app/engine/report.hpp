#pragma once

#include <molasses/core/estimate.hpp>
#include <molasses/core/record.hpp>

#include <cstdint>
#include <memory>
#include <string>
#include <variant>
#include <vector>

namespace molasses {
struct imaged_atoms;
} // namespace molasses

namespace engine {

/// One member of the JSON result, and one line of the table.
struct figure {
    using value_type = std::variant<bool, std::uint64_t, double, molasses::estimate, std::vector<double>,
                                    std::vector<molasses::estimate>, std::vector<bool>, std::string>;

    std::string key;
    value_type value;
    std::string label{}; ///< with none, the table leaves it out
    std::string unit{};
    /// "lower" or "upper" if it is such a bound, "derived" if it only follows from one, and else empty.
    std::string bound{};
};

/// What a command found.
struct report {
    std::vector<figure> figures{};
    molasses::record record{};
    std::shared_ptr<const molasses::imaged_atoms> source{}; ///< if there is an image

    /// Null if there is no such figure.
    template <class T> [[nodiscard]] const T* find(std::string_view key) const {
        for (const figure& one : figures) {
            if (one.key == key) {
                return std::get_if<T>(&one.value);
            }
        }
        return nullptr;
    }
};

} // namespace engine
