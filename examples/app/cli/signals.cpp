#include <cli/signals.hpp>

#include <atomic>
#include <csignal>
#include <cstring>
#include <ctime>
#include <initializer_list>

#include <unistd.h>

namespace cli {

namespace {

std::atomic<const char*> last_words{""};
std::atomic<bool> patient{false};
std::atomic<int> noted{0};
std::atomic<double> first_noted{0};

void say(const char* message) {
    [[maybe_unused]] const auto written = write(STDERR_FILENO, message, std::strlen(message));
}

void on_signal(int number) {
    timespec clock{};
    clock_gettime(CLOCK_MONOTONIC, &clock);
    const double now = static_cast<double>(clock.tv_sec) + 1e-9 * static_cast<double>(clock.tv_nsec);
    if (patient && noted.exchange(number) == 0) {
        first_noted = now;
        say("\nmolasses: ending with the estimate so far. Interrupt again to quit at once.\n");
    }
    // Wrappers such as timeout and mpirun deliver one signal twice.
    if (!patient || (first_noted > 0 && now > first_noted + 1)) {
        say(last_words);
        die_of(number);
    }
}

} // namespace

void exit_on_signal(const char* message) {
    last_words = message;
    struct sigaction action {};
    action.sa_handler = on_signal;
    action.sa_flags = SA_RESTART;
    for (const int number : {SIGINT, SIGTERM}) {
        sigaction(number, &action, nullptr);
    }
    std::signal(SIGXFSZ, SIG_IGN); // a limit on file size then fails a write, as a full disk does
}

void note_signals() {
    patient = true;
}

int noted_signal() {
    return noted;
}

void die_of(int signal_number) {
    std::signal(signal_number, SIG_DFL);
    sigset_t all{};
    sigfillset(&all);
    pthread_sigmask(SIG_UNBLOCK, &all, nullptr);
    std::raise(signal_number);
    _exit(128 + signal_number); // a container's first process cannot die of its own signal
}

} // namespace cli
