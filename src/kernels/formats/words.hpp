// Words of a text, given by where they begin and end, and the numbers they spell.
#pragma once

#include <algorithm>
#include <charconv>
#include <clocale>
#include <cstdlib>
#include <string>
#include <string_view>
#include <version>
#ifdef __APPLE__
#include <xlocale.h>
#endif

#include "arrays.hpp"

inline constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

inline bool is_blank(char c) { return static_cast<u8>(c) <= ' '; }
inline bool is_digit(char c) { return c >= '0' && c <= '9'; }
inline char lowered(char c) { return c >= 'A' && c <= 'Z' ? static_cast<char>(c + ('a' - 'A')) : c; }

inline bool same_letters(std::string_view a, std::string_view b) {
    return a.size() == b.size() &&
           std::equal(a.begin(), a.end(), b.begin(), [](char x, char y) { return lowered(x) == lowered(y); });
}

struct Words {
    const char* text;
    const i64* begins;
    const i64* ends;
    std::size_t size;

    Words(const nb::bytes& text, const In<i64>& begins, const In<i64>& ends)
        : text(text.c_str()), begins(begins.data()), ends(ends.data()), size(begins.size()) {}

    std::string_view operator[](std::size_t i) const {
        return {text + begins[i], static_cast<std::size_t>(ends[i] - begins[i])};
    }
};

#ifdef __cpp_lib_to_chars
inline std::from_chars_result read_double(const char* begin, const char* end, double& value) {
    return std::from_chars(begin, end, value);
}
#else
// Apple's library reads only integers that way. `strtod` takes more: a plus sign, blanks and hexadecimal numbers.
inline std::from_chars_result read_double(const char* begin, const char* end, double& value) {
    static const locale_t plain = newlocale(LC_ALL_MASK, "C", nullptr);
    const std::string word(begin, std::find_if(begin, end, [](char c) { return is_blank(c) || lowered(c) == 'x'; }));
    char* stop = nullptr;
    value = strtod_l(word.c_str(), &stop, plain);
    if (stop == word.c_str() || word[0] == '+') return {begin, std::errc::invalid_argument};
    return {begin + (stop - word.c_str()), std::errc()};
}
#endif

// NaN unless the whole word is a number.
inline double number_of(std::string_view word) {
    if (word.size() > 1 && word[0] == '+' && word[1] != '-') word.remove_prefix(1);
    if (word.empty()) return not_a_number;
    const char* end = word.data() + word.size();
    double value = 0;
    const auto [stop, error] = read_double(word.data(), end, value);
    if (error == std::errc::invalid_argument) return not_a_number;
    if (stop != end) {
        if (lowered(*stop) != 'd') return not_a_number;
        std::string without_fortran(word);
        without_fortran[stop - word.data()] = 'e';
        return number_of(without_fortran);
    }
    if (error == std::errc::result_out_of_range) {
        const bool tiny = word.find('-', 1) != word.npos;
        return tiny ? 0 : word[0] == '-' ? -infinity : infinity;
    }
    return value;
}
