#pragma once

#include <algorithm>
#include <cstddef>
#include <exception>
#include <vector>

#ifdef _OPENMP
#include <omp.h>
#endif

namespace molasses {

/// Whether this build can use more than one thread.
#ifdef _OPENMP
inline constexpr bool has_threads = true;
#else
inline constexpr bool has_threads = false;
#endif

} // namespace molasses

namespace molasses::detail {

/// Calls `task(i)` for each i below `count`, on `threads` threads (0: all cores). Without OpenMP it is a loop.
/// If tasks throw, the exception of the lowest i is passed on.
template <class Task> void parallel_for(std::size_t count, [[maybe_unused]] int threads, Task&& task) {
    std::vector<std::exception_ptr> failures(count);
#ifdef _OPENMP
    const int team = std::clamp(static_cast<int>(count), 1, threads > 0 ? threads : omp_get_max_threads());
#pragma omp parallel for schedule(dynamic) num_threads(team)
#endif
    for (std::size_t i = 0; i < count; ++i) {
        try {
            task(i);
        } catch (...) {
            failures[i] = std::current_exception();
        }
    }
    for (const auto& failure : failures) {
        if (failure) {
            std::rethrow_exception(failure);
        }
    }
}

} // namespace molasses::detail
