#include <engine/input/text.hpp>

#include <engine/input/input_error.hpp>

#include <boost/locale/encoding_utf.hpp>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <initializer_list>
#include <numeric>
#include <utility>

namespace engine {

namespace {

using boost::locale::conv::utf_to_utf; // which skips the bytes that are no UTF-8

std::string with_each_replaced(std::string_view text,
                               std::initializer_list<std::pair<std::string_view, std::string_view>> changes) {
    std::string result(text);
    for (const auto& [from, to] : changes) {
        result = replaced(result, from, to);
    }
    return result;
}

std::size_t edits_between(std::string_view a, std::string_view b) {
    std::vector<std::size_t> row(b.size() + 1);
    std::iota(row.begin(), row.end(), 0);
    for (const char c : a) {
        std::size_t diagonal = row[0]++;
        for (std::size_t n = 1; n < row.size(); ++n) {
            const std::size_t swapped = diagonal + (c == b[n - 1] ? 0 : 1);
            diagonal = std::exchange(row[n], std::min({row[n] + 1, row[n - 1] + 1, swapped}));
        }
    }
    return row.back();
}

} // namespace

void require_utf8(std::string_view bytes, const std::string& origin) {
    const std::string valid = utf_to_utf<char>(std::string(bytes));
    if (valid != bytes || bytes.find('\0') != std::string_view::npos) {
        throw input_error(origin, "", "this text is not in UTF-8, the only encoding of TOML: save it as UTF-8");
    }
}

std::string decode_file(std::string_view bytes, const std::string& name) {
    require_utf8(bytes, printable(name));
    // Text that is converted twice has \r\r\n, and old editors end a file with Ctrl-Z.
    bytes.remove_suffix(bytes.ends_with('\x1A') ? 1 : 0);
    return with_each_replaced(bytes, {{"\uFEFF", ""}, {"\r\r\n", "\n"}, {"\r\n", "\n"}, {"\r", "\n"}});
}

std::string plain_punctuation(std::string_view text) {
    return with_each_replaced(text, {{"\u2212", "-"},
                                     {"\u2010", "-"},
                                     {"\u2011", "-"},
                                     {"\u2013", "-"},
                                     {"\u00A0", " "},
                                     {"\u2009", " "},
                                     {"\u202F", " "},
                                     {"\u3000", " "},
                                     {"\u200B", ""},
                                     {"\u2018", "'"},
                                     {"\u2019", "'"},
                                     {"\u201C", "\""},
                                     {"\u201D", "\""}});
}

std::string ascii_spelling(std::string_view text) {
    return with_each_replaced(plain_punctuation(text), {{"\u00B5", "u"},
                                                        {"\u03BC", "u"},
                                                        {"Γ", "Gamma"},
                                                        {"γ", "Gamma"},
                                                        {"\u0127", "hbar"},
                                                        {"\u210F", "hbar"},
                                                        {"²", "^2"},
                                                        {"σ", "sigma"},
                                                        {"⁺", "+"},
                                                        {"⁻", "-"},
                                                        {"⊥", "-perp-"},
                                                        {"°", "deg"},
                                                        {"·", "*"},
                                                        {"\u22C5", "*"},
                                                        {"×", "*"},
                                                        {"π", "pi"},
                                                        {"\u212A", "K"}});
}

bool is_digit(char c) {
    return c >= '0' && c <= '9';
}

bool is_letter(char c) {
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
}

std::string lower_case(std::string_view text) {
    std::string result(text);
    for (char& c : result) {
        c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
    }
    return result;
}

std::string_view trimmed(std::string_view text) {
    constexpr std::string_view blanks = " \t\r\n";
    text.remove_prefix(std::min(text.find_first_not_of(blanks), text.size()));
    return text.substr(0, text.find_last_not_of(blanks) + 1);
}

std::vector<std::string> split(std::string_view text, char separator) {
    std::vector<std::string> parts;
    for (std::size_t start = 0; start <= text.size();) {
        const std::size_t end = std::min(text.find(separator, start), text.size());
        parts.emplace_back(trimmed(text.substr(start, end - start)));
        start = end + 1;
    }
    return parts;
}

std::string joined(const std::vector<std::string>& parts, std::string_view separator) {
    std::string result;
    for (std::size_t n = 0; n < parts.size(); ++n) {
        result.append(n == 0 ? "" : separator).append(parts[n]);
    }
    return result;
}

std::string replaced(std::string_view text, std::string_view from, std::string_view to) {
    std::string result;
    for (std::size_t at = 0; (at = text.find(from)) != std::string_view::npos; text.remove_prefix(at + from.size())) {
        result.append(text.substr(0, at)).append(to);
    }
    return result.append(text);
}

std::string name_key(std::string_view name) {
    const std::string text = lower_case(ascii_spelling(trimmed(name)));
    std::string key;
    for (std::size_t n = 0; n < text.size(); ++n) {
        // A hyphen joins two words. At either end it is a sign, as in "sigma-".
        const bool joins = text[n] == '-' && n > 0 && n + 1 < text.size();
        if (!joins && text[n] != ' ' && text[n] != '_') {
            key += text[n];
        }
    }
    return key;
}

std::string nearest(std::string_view name, const std::vector<std::string>& known) {
    const std::string key = name_key(name.substr(0, 64));
    const auto distance = [&](const std::string& other) { return edits_between(key, name_key(other)); };
    const auto closer = [&](const std::string& a, const std::string& b) { return distance(a) < distance(b); };
    return known.empty() ? "" : *std::min_element(known.begin(), known.end(), closer);
}

std::string printable(std::string_view text) {
    std::u32string characters = utf_to_utf<char32_t>(std::string(text));
    // The two blocks of control characters, and the marks that break lines or turn the direction of writing.
    const auto is_control = [](char32_t c) {
        return c < 0x20 || (c >= 0x7F && c <= 0x9F) || c == 0x61C || c == 0x200E || c == 0x200F ||
               (c >= 0x2028 && c <= 0x202E) || (c >= 0x2066 && c <= 0x2069);
    };
    std::ranges::replace_if(characters, is_control, U' ');
    return utf_to_utf<char>(characters);
}

std::string excerpt(std::string_view text) {
    return printable(text.substr(0, 80)) + (text.size() > 80 ? "..." : "");
}

std::string in_quotes(std::string_view text) {
    return '"' + excerpt(text) + '"';
}

std::string number_text(double value) {
    std::array<char, 32> buffer{};
    const bool whole = std::abs(value) < 1e15 && value == std::round(value); // 100000 stays a count, not 1e+05
    char* const last = buffer.data() + buffer.size();
    const auto end = whole ? std::to_chars(buffer.data(), last, static_cast<long long>(value))
                           : std::to_chars(buffer.data(), last, value);
    return {buffer.data(), end.ptr};
}

std::string number_text(double value, int digits) {
    std::array<char, 32> buffer{};
    char* const last = buffer.data() + buffer.size();
    return {buffer.data(), std::to_chars(buffer.data(), last, value + 0.0, std::chars_format::general, digits).ptr};
}

} // namespace engine
