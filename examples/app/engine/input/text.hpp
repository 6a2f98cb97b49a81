#pragma once

// Text as editors save it and people type it.

#include <string>
#include <string_view>
#include <vector>

namespace engine {

/// Throws an `input_error` for any other encoding.
void require_utf8(std::string_view bytes, const std::string& origin);

/// A file's text, with \n line ends and no byte-order mark. It must be in UTF-8.
[[nodiscard]] std::string decode_file(std::string_view bytes, const std::string& name);

/// Replaces typographic minus signs, spaces and quotes by ASCII's, and drops invisible marks.
[[nodiscard]] std::string plain_punctuation(std::string_view text);

/// The same, with the symbols of units and polarizations spelled in ASCII: µ as u, Γ as Gamma, ² as ^2.
[[nodiscard]] std::string ascii_spelling(std::string_view text);

[[nodiscard]] std::string lower_case(std::string_view text);
[[nodiscard]] std::string_view trimmed(std::string_view text);
[[nodiscard]] std::vector<std::string> split(std::string_view text, char separator);
[[nodiscard]] std::string joined(const std::vector<std::string>& parts, std::string_view separator);
[[nodiscard]] std::string replaced(std::string_view text, std::string_view from, std::string_view to);
[[nodiscard]] bool is_digit(char c);
[[nodiscard]] bool is_letter(char c);

/// What all spellings of a name share: "Wave_Packet" and "wave-packet" both give "wavepacket".
[[nodiscard]] std::string name_key(std::string_view name);

/// The known name that the fewest edits lead to.
[[nodiscard]] std::string nearest(std::string_view name, const std::vector<std::string>& known);

/// For a terminal: control characters become spaces.
[[nodiscard]] std::string printable(std::string_view text);
/// For a message: printable, and cut if long.
[[nodiscard]] std::string excerpt(std::string_view text);
[[nodiscard]] std::string in_quotes(std::string_view text);

/// The fewest digits that read back as the same number.
[[nodiscard]] std::string number_text(double value);
[[nodiscard]] std::string number_text(double value, int digits);

} // namespace engine
