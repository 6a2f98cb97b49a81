#pragma once

// Ctrl-C, and the SIGTERM that a batch system sends. The program ends by dying of the signal, since only then does a
// shell stop the loop that it is in.

namespace cli {

/// From now on a signal writes the message, which must be a literal, and ends the program at once.
void exit_on_signal(const char* message);

/// From now on a signal is only noted. Another, a second or more later, ends the program.
void note_signals();

/// 0 if none has been noted.
[[nodiscard]] int noted_signal();

[[noreturn]] void die_of(int signal_number);

} // namespace cli
