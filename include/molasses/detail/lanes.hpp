#pragma once

// Moves one trajectory in or out of a batch. A state is made of numbers and words alone, four bytes
// to a lane, so the batch is the same record with each field repeated. A state whose size is known only at run time
// holds a vector of such records, and each struct on the way to it lists its `members`.

#include <cstddef>
#include <cstring>
#include <tuple>
#include <type_traits>
#include <utility>

namespace molasses::detail {

inline constexpr std::size_t lane_bytes = 4;

template <class One, class Batch> consteval std::size_t lane_count() {
    static_assert(std::is_trivially_copyable_v<One> && std::is_trivially_copyable_v<Batch> &&
                      sizeof(Batch) % sizeof(One) == 0 && alignof(Batch) == sizeof(Batch) / sizeof(One) * lane_bytes,
                  "A trajectory's state may hold only numbers, words and arrays or structs of them.");
    return sizeof(Batch) / sizeof(One);
}

/// Calls `copy(part of one, part of the batch)` for each part that is trivially copyable. Whichever of the two is not
/// const gets the other's sizes.
template <class One, class Batch, class Copy> void each_record(One& one, Batch& batch, Copy&& copy) {
    if constexpr (std::is_trivially_copyable_v<One> || std::is_same_v<const One, const Batch>) {
        copy(one, batch);
    } else if constexpr (requires { One::members(one); }) {
        const auto ones = One::members(one);
        const auto batches = Batch::members(batch);
        [&]<std::size_t... N>(std::index_sequence<N...>) {
            (each_record(std::get<N>(ones), std::get<N>(batches), copy), ...);
        }(std::make_index_sequence<std::tuple_size_v<decltype(ones)>>{});
    } else {
        static_assert(
            requires { one.data(); },
            "A trajectory's state may hold only numbers, words and arrays or structs of them.");
        if constexpr (std::is_const_v<One>) {
            batch.resize(one.size());
        } else {
            one.resize(batch.size());
        }
        for (std::size_t n = 0; n < one.size(); ++n) {
            each_record(one[n], batch[n], copy);
        }
    }
}

template <class One, class Batch> One get_lane(const Batch& batch, std::size_t lane) {
    One one;
    each_record(one, batch, [lane]<class Part, class Parts>(Part& part, const Parts& parts) {
        if constexpr (std::is_same_v<Part, Parts>) {
            part = parts;
        } else {
            auto* to = static_cast<std::byte*>(static_cast<void*>(&part));
            const auto* from = static_cast<const std::byte*>(static_cast<const void*>(&parts)) + lane * lane_bytes;
            for (std::size_t offset = 0; offset < sizeof(Part); offset += lane_bytes) {
                std::memcpy(to + offset, from + offset * lane_count<Part, Parts>(), lane_bytes);
            }
        }
    });
    return one;
}

template <class One, class Batch> void set_lane(Batch& batch, std::size_t lane, const One& one) {
    each_record(one, batch, [lane]<class Part, class Parts>(const Part& part, Parts& parts) {
        if constexpr (std::is_same_v<Part, Parts>) {
            parts = part;
        } else {
            auto* to = static_cast<std::byte*>(static_cast<void*>(&parts)) + lane * lane_bytes;
            const auto* from = static_cast<const std::byte*>(static_cast<const void*>(&part));
            for (std::size_t offset = 0; offset < sizeof(Part); offset += lane_bytes) {
                std::memcpy(to + offset * lane_count<Part, Parts>(), from + offset, lane_bytes);
            }
        }
    });
}

} // namespace molasses::detail
