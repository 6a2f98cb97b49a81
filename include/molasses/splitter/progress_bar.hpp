#pragma once

#include <molasses/splitter/run_options.hpp>

#include <algorithm>
#include <cstdio>
#include <string>

#if __has_include(<unistd.h>)
#include <unistd.h>
#endif

namespace molasses {

/// For `run_options::progress`. It draws on standard error if that is a terminal, and wipes itself at the end.
struct progress_bar {
    void operator()(const run_progress& now) const {
#if __has_include(<unistd.h>)
        if (isatty(STDERR_FILENO) == 0) {
            return;
        }
#endif
        constexpr std::size_t width = 30;
        const double fraction = std::clamp(now.fraction, 0.0, 1.0);
        std::string bar(static_cast<std::size_t>(fraction * width), '#');
        bar.resize(width, '.');
        if (now.finished) {
            std::fprintf(stderr, "\r%64s\r", "");
        } else {
            std::fprintf(stderr, "\r[%s] %3.0f%% %5.0f s  %-12s", bar.c_str(), 100 * fraction, now.seconds,
                         std::string(now.stage).c_str());
        }
    }
};

} // namespace molasses
