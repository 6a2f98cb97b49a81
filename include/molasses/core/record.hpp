#pragma once

#include <molasses/core/errors.hpp>
#include <molasses/core/warning_kinds.hpp>

#include <iomanip>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace molasses {

struct record;

/// A policy that adds its parameters and warnings to each result.
template <class T>
concept describes_itself = requires(const T policy, record& out) { policy.describe(out); };

/// What went into a result, and what its reader should beware of.
struct record {
    std::vector<std::pair<std::string, std::string>> parameters{}; ///< names, and values with their units
    warning_list warnings{};

    /// Adds the parameter `name`, with `value` as a stream prints it. An empty optional adds nothing.
    template <class T> void add(std::string name, const T& value) {
        parameters.emplace_back(std::move(name), detail::text(std::setprecision(10), value));
    }
    template <class T> void add(std::string name, const std::optional<T>& value) {
        if (value) {
            add(std::move(name), *value);
        }
    }
    /// Lets `policy` add to this record, if it `describes_itself`.
    template <class Policy> void describe(const Policy& policy) {
        if constexpr (describes_itself<Policy>) {
            policy.describe(*this);
        }
    }
};

namespace detail {

template <class Policy> record record_of(const Policy& policy) {
    record notes;
    notes.describe(policy);
    return notes;
}

inline void append(record& out, const record& more) {
    out.parameters.insert(out.parameters.end(), more.parameters.begin(), more.parameters.end());
    out.warnings.add_all(more.warnings);
}

} // namespace detail
} // namespace molasses
