#pragma once

#include <molasses/splitter/run_options.hpp>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <string>

#if __has_include(<unistd.h>)
#include <unistd.h>
#endif

namespace molasses {

/// What a `progress_bar` writes where standard error is a file or a pipe.
enum class progress_log {
    none,
    lines ///< after a second, and then ever more seldom, down to one a minute
};

/// For `run_options::progress`. It draws on standard error if that is a terminal, and wipes itself at the end.
class progress_bar {
public:
    progress_bar() = default;
    /// `log` says what it writes where there is no terminal.
    explicit progress_bar(progress_log log) : log_(log) {}

    /// Shows `now`.
    void operator()(const run_progress& now) {
        const bool terminal = on_terminal();
        if (!now.first_answer.empty() && (terminal || log_ == progress_log::lines)) {
            std::fprintf(stderr, terminal ? "\r%-79s\n%s" : "%s\n%s",
                         "A first answer, which is now refined:", std::string(now.first_answer).c_str());
        } else if (now.finished) {
            next_ = 0;
            if (terminal) {
                std::fprintf(stderr, "\r%79s\r", "");
            }
        } else if (terminal && now.seconds >= next_) {
            constexpr std::size_t width = 16;
            std::string bar(static_cast<std::size_t>(std::clamp(now.fraction, 0.0, 1.0) * width), '#');
            bar.resize(width, '.');
            std::fprintf(stderr, "\r[%s] %-60.60s", bar.c_str(), in_words(now).c_str());
            next_ = now.seconds + 0.1;
        } else if (!terminal && log_ == progress_log::lines && now.seconds >= std::max(next_, 1.0)) {
            std::fprintf(stderr, "%s\n", in_words(now).c_str());
            next_ = now.seconds + std::min(now.seconds, 60.0);
        }
    }

private:
    static bool on_terminal() {
#if __has_include(<unistd.h>)
        return isatty(STDERR_FILENO) != 0;
#else
        return true;
#endif
    }

    static std::string in_words(double seconds) {
        const auto whole = [](double count) { return std::to_string(std::llround(std::clamp(count, 1.0, 1e9))); };
        if (seconds < 120) {
            return whole(seconds) + " s";
        }
        return seconds < 7200 ? whole(seconds / 60) + " min" : whole(seconds / 3600) + " h";
    }

    static std::string in_words(const run_progress& now) {
        std::string line = std::string(now.stage) + ": " + in_words(now.seconds) + " so far";
        if (const auto left = now.seconds_left()) {
            line += (now.foreseen ? ", about " : ", at most ") + in_words(*left) + " left";
        }
        return line;
    }

    progress_log log_ = progress_log::none;
    double next_ = 0; ///< when to write again
};

} // namespace molasses
