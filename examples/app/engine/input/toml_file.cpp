#include <engine/input/toml_file.hpp>

#include <engine/input/input_error.hpp>
#include <engine/input/limits.hpp>
#include <engine/input/text.hpp>
#include <engine/input/toml.hpp>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <memory>
#include <set>

namespace engine {

namespace {

/// The text, with what it takes to say where a fault is.
struct source {
    std::string name;
    std::string text;

    [[nodiscard]] std::string origin(std::size_t line) const { return name + ":" + std::to_string(line); }

    /// For text that does not parse: the key is guessed from the line, and from the last header above it.
    [[noreturn]] void refuse(std::size_t line, const std::string& cause) const {
        const std::vector<std::string> lines = split(text, '\n');
        std::string table;
        std::string key;
        for (std::size_t n = 0; n < std::min(line, lines.size()); ++n) {
            const std::string code = lines[n].substr(0, lines[n].find('#'));
            const std::size_t name_at = code.find_first_not_of("[ ");
            if (code.find('=') != std::string::npos) {
                key = trimmed(code.substr(0, code.find('=')));
            } else if (code.starts_with('[') && name_at != std::string::npos && is_letter(code[name_at])) {
                table = code.substr(name_at, code.find(']') - name_at);
                key.clear();
            } else if (!code.empty() && is_letter(code[0])) {
                key = code.substr(0, code.find_first_of(" :"));
            }
        }
        throw input_error(origin(line), excerpt(table + (table.empty() || key.empty() ? "" : ".") + key), cause);
    }
};

/// Goes over the text before toml++ does. It drops comments, so that they may hold anything, and puts typographic
/// punctuation right. It also keeps to the limits: toml++ recurses once for each part of a dotted key.
class screen {
public:
    explicit screen(const source& file) : file_(&file), rest_(file.text) {}

    std::string run() {
        while (!rest_.empty()) {
            if (rest_[0] == '#') {
                rest_.remove_prefix(std::min(rest_.find('\n'), rest_.size()));
            } else if (rest_[0] == '"' || rest_[0] == '\'') {
                take_string();
            } else if (!is_ascii(rest_[0])) {
                take_symbol();
            } else if (is_letter(rest_[0])) {
                const std::string word(rest_.begin(), std::find_if_not(rest_.begin(), rest_.end(), is_letter));
                out_ += lower_case(word) == "true" || lower_case(word) == "false" ? lower_case(word) : word;
                rest_.remove_prefix(word.size());
            } else {
                count(rest_[0]);
                take(1);
            }
        }
        return out_;
    }

private:
    static bool is_ascii(char c) { return static_cast<unsigned char>(c) < 0x80; }

    [[noreturn]] void refuse(const std::string& cause) const {
        file_->refuse(1 + static_cast<std::size_t>(std::count(out_.begin(), out_.end(), '\n')), cause);
    }

    void take(std::size_t bytes) {
        out_ += rest_.substr(0, bytes);
        rest_.remove_prefix(std::min(bytes, rest_.size()));
    }

    [[nodiscard]] std::string_view next_character() const {
        std::size_t length = 1;
        while (length < rest_.size() && static_cast<unsigned char>(rest_[length]) >> 6U == 2) {
            ++length;
        }
        return rest_.substr(0, length);
    }

    void take_string() {
        const std::string triple(3, rest_[0]);
        const std::string quote = rest_.starts_with(triple) ? triple : triple.substr(2);
        take(quote.size());
        while (!rest_.empty() && !rest_.starts_with(quote) && (quote == triple || rest_[0] != '\n')) {
            const bool escape = quote[0] == '"' && rest_[0] == '\\';
            if (escape && rest_.size() > 1 && !is_ascii(rest_[1])) {
                refuse("a backslash in double quotes starts an escape: write it twice");
            }
            take(escape ? 2 : 1);
        }
        // A long string may end in one or two quotes of its own.
        take(quote == triple ? std::min<std::size_t>(rest_.find_first_not_of(quote[0]), 5) : 1);
    }

    void take_symbol() {
        const std::string_view symbol = next_character();
        const std::string plain = plain_punctuation(symbol);
        if (plain == "\"" || plain == "'") {
            refuse("the quotes are typographic: write straight ones, \"like these\"");
        }
        if (plain == symbol) {
            refuse(in_quotes(symbol) + " stands outside quotes: write a value with a unit as \"18 us\"");
        }
        out_ += plain;
        rest_.remove_prefix(symbol.size());
    }

    void count(char c) {
        const auto among = [&](std::string_view marks) { return marks.find(c) != std::string_view::npos; };
        depth_ += among("[{") ? 1U : 0U;
        depth_ -= among("]}") && depth_ > 0 ? 1U : 0U;
        dots_ = among("=,\n") ? 0 : dots_ + (c == '.' ? 1U : 0U);
        entries_ += among("[{=,.") ? 1U : 0U;
        if (depth_ > limits::nesting || dots_ >= limits::nesting) {
            refuse("the nesting is deeper than the limit of " + std::to_string(limits::nesting));
        }
        if (entries_ > limits::entries) {
            refuse("the file passes the limit of " + std::to_string(limits::entries) + " keys and values, or " +
                   std::to_string(limits::beams) + " beams");
        }
    }

    const source* file_;
    std::string_view rest_;
    std::string out_;
    std::size_t depth_ = 0;
    std::size_t dots_ = 0;
    std::size_t entries_ = 0;
};

bool is_toml(const std::string& text) {
    try {
        static_cast<void>(toml::parse(text));
        return true;
    } catch (const toml::parse_error&) {
        return false;
    }
}

/// Whether the lines from `first` on begin with a key or a heading that is right in itself, and so clashes with one
/// above.
bool is_given_twice(const std::vector<std::string>& lines, std::size_t first) {
    constexpr std::size_t longest = 50; // that a value is taken to span
    std::string own;
    for (std::size_t n = first; n < std::min(lines.size(), first + longest); ++n) {
        own += lines[n] + '\n';
        if (is_toml(own)) {
            const bool has_key = !trimmed(lines[first]).empty() && !trimmed(lines[first]).starts_with('#');
            return has_key &&
                   is_toml(joined({lines.begin(), lines.begin() + static_cast<std::ptrdiff_t>(first)}, "\n"));
        }
    }
    return false;
}

/// The usual mistakes, in plainer words than the parser's.
std::string explain(const std::string& line, std::string_view parser_says) {
    const std::size_t equals = line.find('=');
    const std::string_view value =
        equals == std::string::npos ? "" : trimmed(std::string_view(line).substr(equals + 1));
    if (value.empty() || value.find_first_of("\"'[{") != std::string_view::npos) {
        return "this is not valid TOML. " + printable(parser_says.substr(0, 200));
    }
    const std::size_t comma = value.find(',');
    if (comma > 0 && comma < value.size() - 1 && is_digit(value[comma - 1]) && is_digit(value[comma + 1])) {
        return in_quotes(value) + " has a decimal comma: write a decimal point, or put a list in [brackets]";
    }
    return "this is no TOML number, and a name or a value with a unit needs quotes: write " + in_quotes(value);
}

node convert(const toml::node& from, const source& file, std::vector<std::string>& path) {
    node to{.is = node::shape::literal, .origin = file.origin(from.source().begin.line)};
    const auto add = [&](const toml::node& child, const std::string& step) -> node& {
        path.push_back(step);
        to.children.push_back(convert(child, file, path));
        path.pop_back();
        return to.children.back();
    };
    if (const auto* table = from.as_table()) {
        to.is = node::shape::table;
        std::set<std::string> keys;
        for (const auto& [given, child] : *table) {
            const std::string key = standard_key(given.str());
            node& added = add(child, key);
            added.key = key;
            if (!keys.insert(key).second) {
                path.push_back(key);
                throw input_error(added.origin, path_text(path), "it is given twice, in two spellings");
            }
        }
    } else if (const auto* list = from.as_array()) {
        to.is = node::shape::list;
        for (const toml::node& child : *list) {
            add(child, std::to_string(to.children.size()));
        }
    } else if (const auto* text = from.as_string()) {
        to.is = node::shape::text;
        to.text = text->get();
    } else if (const auto* whole = from.as_integer()) {
        to.text = std::to_string(whole->get());
    } else if (const auto* number = from.as_floating_point()) {
        to.text = number_text(number->get());
    } else if (const auto* truth = from.as_boolean()) {
        to.text = truth->get() ? "true" : "false";
    } else {
        throw input_error(to.origin, path_text(path), "no key takes a date or a time of day");
    }
    return to;
}

} // namespace

std::string read_scenario_file(const std::string& path) {
    const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen(path.c_str(), "rb"), std::fclose);
    std::string bytes(limits::file_bytes + 1, '\0');
    if (file) {
        bytes.resize(std::fread(bytes.data(), 1, bytes.size(), file.get()));
    }
    if (!file || std::ferror(file.get()) != 0) {
        const std::string cause = std::strerror(errno);
        throw input_error(printable(path), "", "cannot read the file: " + cause);
    }
    return bytes;
}

node parse_document(std::string_view bytes, const std::string& name) {
    if (bytes.size() > limits::file_bytes) {
        throw input_error(printable(name), "",
                          "the file is larger than the limit of " + std::to_string(limits::file_bytes >> 20U) + " MiB");
    }
    const source file{printable(name), decode_file(bytes, name)};
    const std::string screened = screen(file).run();
    try {
        std::vector<std::string> path;
        node root = convert(toml::parse(screened), file, path);
        root.origin = file.name;
        return root;
    } catch (const toml::parse_error& fault) {
        const std::vector<std::string> lines = split(screened, '\n');
        const std::size_t line = std::clamp<std::size_t>(fault.source().begin.line, 1, lines.size());
        file.refuse(line, is_given_twice(lines, line - 1) ? "it is given twice"
                                                          : explain(lines[line - 1], fault.description()));
    }
}

} // namespace engine
