// Splits lines into fields, and reads fields as numbers or keywords.
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include "module.hpp"
#include "formats/words.hpp"

namespace {

auto split_fields(const nb::bytes& bytes) {
    const char* text = bytes.c_str();
    const i64 size = static_cast<i64>(bytes.size());
    std::vector<i64> begins, ends, firsts, margins;
    // Enough for most model files, whose fields are padded.
    begins.reserve(size / 8);
    ends.reserve(size / 8);
    i64 margin = 0;
    bool first = true;
    for (i64 at = 0; at < size;) {
        if (is_blank(text[at])) {
            if (text[at++] == '\n') margin = at, first = true;
            continue;
        }
        if (std::exchange(first, false)) {
            firsts.push_back(static_cast<i64>(begins.size()));
            margins.push_back(margin);
        }
        begins.push_back(at);
        // The zero that ends every Python bytes object is a blank.
        while (!is_blank(text[at])) ++at;
        ends.push_back(at);
    }
    return std::tuple(to_numpy(std::move(begins)), to_numpy(std::move(ends)), to_numpy(std::move(firsts)),
                      to_numpy(std::move(margins)));
}

Out<double> parse_numbers(const nb::bytes& text, In<i64> begins, In<i64> ends) {
    const Words words(text, begins, ends);
    std::vector<double> values(words.size);
    for (std::size_t i = 0; i < words.size; ++i) values[i] = number_of(words[i]);
    return to_numpy(std::move(values));
}

Out<i32> match_keywords(const nb::bytes& text, In<i64> begins, In<i64> ends,
                        const std::vector<std::string>& keywords) {
    const Words words(text, begins, ends);
    std::vector<i32> matches(words.size, -1);
    for (std::size_t i = 0; i < words.size; ++i) {
        const std::string_view word = words[i];
        const auto found = std::find_if(keywords.begin(), keywords.end(),
                                        [word](const std::string& keyword) { return same_letters(word, keyword); });
        if (found != keywords.end()) matches[i] = static_cast<i32>(found - keywords.begin());
    }
    return to_numpy(std::move(matches));
}

}  // namespace

KERNEL(module) {
    module.def("split_fields", split_fields, "text"_a,
               "Where each field begins and ends; for each line with fields, its first one and where it begins.");
    module.def("parse_numbers", parse_numbers, "text"_a, "begins"_a, "ends"_a,
               "The number that each word spells, or NaN.");
    module.def("match_keywords", match_keywords, "text"_a, "begins"_a, "ends"_a, "keywords"_a,
               "Which keyword each word is, in any letter case, or -1.");
}
