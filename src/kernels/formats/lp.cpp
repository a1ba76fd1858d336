// Splits lines of an LP file into tokens. Signs, a number and a name on one line make a single token.
#include "module.hpp"
#include "formats/words.hpp"

namespace {

// As in formats/lp/tokens.py.
enum Kind : u8 { name, term, constant, sign, at_most, at_least, equal, label, other };
enum Mark : u8 { has_sign = 1, opens_line = 2 };

bool is_relation(char c) { return c == '<' || c == '>' || c == '='; }

bool in_name(char c) {
    switch (c) {
        case '+': case '-': case '<': case '>': case '=': case ':': case '\\': case '*': case '^': return false;
        default: return !is_blank(c);
    }
}

bool opens_number(const char* at) { return is_digit(at[0]) || (at[0] == '.' && is_digit(at[1])); }

bool opens_name(const char* at) {
    return in_name(*at) && !opens_number(at) && *at != '[' && *at != ']' && *at != ',' && *at != ';' && *at != '/';
}

// Every scan stops at the end of a line, and at the zero that ends every Python bytes object.
bool ends_line(char c) { return c == '\n' || c == '\0' || c == '\\'; }

const char* after_blanks(const char* at) {
    while (is_blank(*at) && !ends_line(*at)) ++at;
    return at;
}

const char* after_digits(const char* at) {
    while (is_digit(*at)) ++at;
    return at;
}

// An index such as [-1, 2] or (a-b) belongs to its name, whatever it holds.
const char* after_name(const char* at) {
    for (; in_name(*at); ++at) {
        if (*at != '[' && *at != '(') continue;
        const char closer = *at == '[' ? ']' : ')';
        const char* end = at + 1;
        while (*end != closer && *end != *at && !ends_line(*end) && (closer == ']' || !is_blank(*end))) ++end;
        if (*end == closer) at = end;
    }
    return at;
}

const char* after_number(const char* at) {
    at = after_digits(at);
    const bool point = *at == '.';
    if (point) at = after_digits(at + 1);
    const char letter = lowered(*at);
    if (letter != 'e' && letter != 'd') return at;
    const bool with_sign = at[1] == '+' || at[1] == '-';
    const char* digits = at + 1 + with_sign;
    const char* end = after_digits(digits);
    if (end == digits) return at;
    // 1.5D+03 is a number, but 2d+3y and 2d1 hold the variables d and d1.
    const bool fortran = with_sign && (point || end - digits > 1) && !in_name(*end) && *end != '*';
    return letter == 'e' || fortran ? end : at;
}

bool spells_number(std::string_view word) {
    return same_letters(word, "inf") || same_letters(word, "infinity") || same_letters(word, "nan");
}

struct Scanner {
    const char* text;
    std::vector<u8> kinds, marks;
    std::vector<double> values;
    std::vector<i64> begins, ends;
    std::vector<i32> lines;
    i32 line = 0;
    u8 mark = opens_line;

    const char* emit(Kind kind, const char* begin, const char* end, double value = 1) {
        kinds.push_back(kind);
        marks.push_back(std::exchange(mark, 0));
        values.push_back(value);
        begins.push_back(begin - text);
        ends.push_back(end - text);
        lines.push_back(line);
        return end;
    }

    const char* relation(const char* at) {
        const char* end = at + 1;
        while (is_relation(*end)) ++end;
        const std::string_view word(at, end - at);
        if (word == "<=" || word == "<" || word == "=<") return emit(at_most, at, end);
        if (word == ">=" || word == ">" || word == "=>") return emit(at_least, at, end);
        return emit(word == "=" || word == "==" ? equal : other, at, end);
    }

    // The end of the label that starts here, or null. One that opens a line may hold hyphens.
    const char* after_label(const char* at) const {
        const char* end = after_name(at);
        if (end == at) return nullptr;
        while ((mark & opens_line) && *end == '-') end = after_name(end + 1);
        return *after_blanks(end) == ':' ? end : nullptr;
    }

    const char* product(const char* start) {
        const char* at = start;
        double value = 1;
        for (; *at == '+' || *at == '-'; at = after_blanks(at + 1)) {
            mark |= has_sign;
            if (*at == '-') value = -value;
        }
        if (opens_number(at)) {
            const char* end = after_number(at);
            value *= number_of({at, static_cast<std::size_t>(end - at)});
            const char* next = after_blanks(end);
            // 1.2.3 is a slip, not 1.2 times something.
            if (*end == '.') return emit(other, at, after_name(end));
            if (!opens_name(next)) return emit(constant, start, end, value);
            const char* name_end = after_name(next);
            if (*after_blanks(name_end) == ':' || spells_number({next, static_cast<std::size_t>(name_end - next)}))
                return emit(constant, start, end, value);
            return emit(term, next, name_end, value);
        }
        if (!opens_name(at)) return at == start ? emit(other, at, at + 1) : emit(sign, start, at, value);
        const char* end = after_name(at);
        const std::string_view word(at, end - at);
        if (spells_number(word)) return emit(constant, start, end, value * number_of(word));
        return emit(at == start ? name : term, at, end, value);
    }

    void scan(const char* end) {
        for (const char* at = text; at < end;) {
            if (*at == '\n') {
                ++at, ++line, mark = opens_line;
            } else if (is_blank(*at)) {
                ++at;
            } else if (*at == '\\') {
                at = std::find(at, end, '\n');
            } else if (is_relation(*at)) {
                at = relation(at);
            } else if (at[0] == '-' && at[1] == '>') {
                at = emit(other, at, at + 2);
            } else if (const char* label_end = after_label(at)) {
                at = after_blanks(emit(label, at, label_end)) + 1;
            } else {
                at = product(at);
            }
        }
    }
};

auto split_lp_tokens(const nb::bytes& text) {
    Scanner scanner{};
    scanner.text = text.c_str();
    scanner.scan(text.c_str() + text.size());
    return std::tuple(to_numpy(std::move(scanner.begins)), to_numpy(std::move(scanner.ends)),
                      to_numpy(std::move(scanner.kinds)), to_numpy(std::move(scanner.marks)),
                      to_numpy(std::move(scanner.values)), to_numpy(std::move(scanner.lines)));
}

}  // namespace

KERNEL(module) {
    module.def("split_lp_tokens", split_lp_tokens, "text"_a,
               "For each token: where its word begins and ends, its kind, marks, value and line from 0.");
}
