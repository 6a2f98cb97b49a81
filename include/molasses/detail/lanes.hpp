#pragma once

// Moves one trajectory in or out of a batch. A state is made of numbers and words alone, four bytes
// to a lane, so the batch is the same record with each field repeated.

#include <cstddef>
#include <cstring>
#include <type_traits>

namespace molasses::detail {

inline constexpr std::size_t lane_bytes = 4;

template <class One, class Batch> consteval std::size_t lane_count() {
    static_assert(std::is_trivially_copyable_v<One> && std::is_trivially_copyable_v<Batch> &&
                      sizeof(Batch) % sizeof(One) == 0 && alignof(Batch) == sizeof(Batch) / sizeof(One) * lane_bytes,
                  "A trajectory's state may hold only numbers, words and arrays or structs of them.");
    return sizeof(Batch) / sizeof(One);
}

template <class One, class Batch> One get_lane(const Batch& batch, [[maybe_unused]] std::size_t lane) {
    if constexpr (std::is_same_v<One, Batch>) {
        return batch;
    } else {
        One one;
        auto* to = static_cast<std::byte*>(static_cast<void*>(&one));
        const auto* from = static_cast<const std::byte*>(static_cast<const void*>(&batch)) + lane * lane_bytes;
        for (std::size_t offset = 0; offset < sizeof(One); offset += lane_bytes) {
            std::memcpy(to + offset, from + offset * lane_count<One, Batch>(), lane_bytes);
        }
        return one;
    }
}

template <class One, class Batch> void set_lane(Batch& batch, [[maybe_unused]] std::size_t lane, const One& one) {
    if constexpr (std::is_same_v<One, Batch>) {
        batch = one;
    } else {
        auto* to = static_cast<std::byte*>(static_cast<void*>(&batch)) + lane * lane_bytes;
        const auto* from = static_cast<const std::byte*>(static_cast<const void*>(&one));
        for (std::size_t offset = 0; offset < sizeof(One); offset += lane_bytes) {
            std::memcpy(to + offset * lane_count<One, Batch>(), from + offset, lane_bytes);
        }
    }
}

} // namespace molasses::detail
