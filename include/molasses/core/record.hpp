#pragma once

#include <molasses/core/errors.hpp>

#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace molasses {

/// What went into a result, and what its reader should beware of.
/// A policy adds to it in an optional member `void describe(record&) const`.
struct record {
    std::vector<std::pair<std::string, std::string>> parameters{};
    std::vector<std::string> warnings{};

    template <class T> void add(std::string name, const T& value) {
        std::ostringstream out;
        out.imbue(std::locale::classic());
        out.precision(10);
        out << value;
        parameters.emplace_back(std::move(name), out.str());
    }
    template <class T> void add(std::string name, const std::optional<T>& value) {
        if (value) {
            add(std::move(name), *value);
        }
    }
    template <class Policy> void describe(const Policy& policy) {
        if constexpr (requires { policy.describe(*this); }) {
            policy.describe(*this);
        }
    }
};

} // namespace molasses
