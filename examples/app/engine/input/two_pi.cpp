#include <engine/input/two_pi.hpp>

#include <engine/input/text.hpp>

namespace engine {

namespace {

/// Each of these takes one of the characters from an end of the text, and the blanks beside it.
bool take_first(std::string_view& text, std::string_view characters) {
    const bool found = !text.empty() && characters.find(text.front()) != std::string_view::npos;
    text = trimmed(text.substr(found ? 1 : 0));
    return found;
}

bool take_last(std::string_view& text, std::string_view characters) {
    const bool found = !text.empty() && characters.find(text.back()) != std::string_view::npos;
    text = trimmed(text.substr(0, text.size() - (found ? 1 : 0)));
    return found;
}

/// 2 pi rad/s is 1 Hz, and so is 2 pi /s.
std::string in_cycles(const std::string& text) {
    for (const std::string_view unit : {"rad/s", " 1/s", " /s", " s^-1"}) {
        if (text.ends_with(unit)) {
            return text.substr(0, text.size() - unit.size()) + (unit[0] == ' ' ? " Hz" : "Hz");
        }
    }
    return text;
}

} // namespace

bool two_pi_factor::is_redundant() const {
    return !divides && lower_case(rest).ends_with("hz") && rest.find('/') == std::string::npos;
}

std::optional<two_pi_factor> find_two_pi(std::string_view text) {
    constexpr std::string_view times = "*xX";
    const std::string plain =
        replaced(replaced(replaced(ascii_spelling(text), "\\times", "*"), "\\cdot", "*"), "\\pi", "pi");
    const std::size_t at = lower_case(plain).find("pi");
    if (at == std::string::npos) {
        return std::nullopt;
    }
    std::string_view before = trimmed(std::string_view(plain).substr(0, at));
    std::string_view after = trimmed(std::string_view(plain).substr(at + 2));
    take_last(before, times);
    const char lead = before.size() > 1 ? before[before.size() - 2] : ' ';
    if (is_digit(lead) || lead == '.' || lead == ',' || !take_last(before, "2") ||
        take_last(before, "(") != take_first(after, ")")) {
        return std::nullopt;
    }
    const bool multiplies = take_first(after, times);
    std::string rest(after);
    const bool divides = take_last(before, "/");
    if (divides || !(before.empty() || before == "-" || before == "+")) { // the number came first
        take_last(before, times);
        if (!rest.empty() && !is_letter(rest[0])) {
            return std::nullopt;
        }
        rest = std::string(trimmed(std::string(before) + " " + rest));
    } else if (const std::size_t close = rest.find(')'); rest.starts_with('(') && close != std::string::npos) {
        rest = std::string(before) + rest.replace(close, 1, " ").substr(1);
    } else if (multiplies || rest.find_first_of("+-") != 0) { // "2pi - 45 MHz" is a difference
        rest.insert(0, before);
    } else {
        return std::nullopt;
    }
    rest = std::string(trimmed(rest));
    return two_pi_factor{divides ? rest : in_cycles(rest), divides};
}

} // namespace engine
