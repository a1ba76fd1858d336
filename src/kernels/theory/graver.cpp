// The two completion loops of project-and-lift. A set holds one vector of each pair g, -g.
#include <algorithm>
#include <cstdlib>
#include <map>
#include <stdexcept>

#include "module.hpp"

namespace {

// Sums of a few entries this large, and norms, stay far inside 64 bits.
constexpr i64 largest_entry = i64(1) << 40;

// Bit (column mod 64) is set where a vector is positive, or negative: a quick filter for the exact tests.
struct Signs {
    u64 plus = 0, minus = 0;
};

Signs signs_of(const i64* vector, i64 columns) {
    Signs signs;
    for (i64 c = 0; c < columns; ++c) {
        signs.plus |= u64(vector[c] > 0) << c % 64;
        signs.minus |= u64(vector[c] < 0) << c % 64;
    }
    return signs;
}

// Vectors of full width, of which only the first `active` columns are compared.
class Vectors {
public:
    Vectors(InMatrix<i64> given, i64 active, i64 most) : width(given.shape(1)), active(active), most(most) {
        for (size_t k = 0; k < given.shape(0); ++k) add(given.data() + k * width);
    }

    i64 size() const { return signs.size(); }
    const i64* operator[](i64 k) const { return entries.data() + k * width; }

    void add(const i64* vector) {
        if (size() >= most) throw std::overflow_error("too many vectors");
        if (std::any_of(vector, vector + width, [](i64 entry) { return std::abs(entry) > largest_entry; }))
            throw std::overflow_error("an entry is too large");
        entries.insert(entries.end(), vector, vector + width);
        signs.push_back(signs_of(vector, active));
    }

    void combine(i64 first, i64 sign, i64 second, std::vector<i64>& sum) const {
        for (i64 c = 0; c < width; ++c) sum[c] = (*this)[first][c] + sign * (*this)[second][c];
    }

    // A member other than `skip`, and its sign, that lies conformally below `vector`; the sign is 0 if none does.
    std::pair<i64, i64> below(const i64* vector, i64 skip = -1) const {
        const Signs own = signs_of(vector, active);
        const u64 support = own.plus | own.minus;
        for (i64 k = 0, count = size(); k < count; ++k) {
            const auto [plus, minus] = signs[k];
            if ((plus | minus) & ~support || k == skip) continue;
            if (!(plus & ~own.plus) && !(minus & ~own.minus) && fits(k, 1, vector)) return {k, 1};
            if (!(minus & ~own.plus) && !(plus & ~own.minus) && fits(k, -1, vector)) return {k, -1};
        }
        return {0, 0};
    }

    bool conflict(i64 first, i64 sign, i64 second, i64 columns) const {
        for (i64 c = 0; c < columns; ++c) {
            const i64 a = (*this)[first][c], b = sign * (*this)[second][c];
            if ((a > 0 && b < 0) || (a < 0 && b > 0)) return true;
        }
        return false;
    }

    const i64 width, active, most;
    std::vector<i64> entries;

private:
    bool fits(i64 k, i64 sign, const i64* vector) const {
        for (i64 c = 0; c < active; ++c) {
            const i64 entry = sign * (*this)[k][c];
            if (entry > 0 ? entry > vector[c] : entry < 0 && entry < vector[c]) return false;
        }
        return true;
    }

    std::vector<Signs> signs;
};

// Now and then calls into Python, which raises at the time limit or after Ctrl-C.
struct Pulse {
    const nb::callable& check;
    u64 steps = 0;

    // A step scans the set at worst, in under a millisecond.
    static constexpr u64 steps_between_checks = 1024;

    void step() {
        if (steps++ % steps_between_checks == 0) check();
    }
};

// Subtracts members that lie below `sum` until none does. Tells whether anything is left.
bool reduce(const Vectors& set, std::vector<i64>& sum) {
    while (std::any_of(sum.begin(), sum.begin() + set.active, [](i64 entry) { return entry != 0; })) {
        const auto [k, sign] = set.below(sum.data());
        if (!sign) return true;
        i64 times = std::numeric_limits<i64>::max();
        for (i64 c = 0; c < set.active; ++c)
            if (set[k][c]) times = std::min(times, std::abs(sum[c] / set[k][c]));
        for (i64 c = 0; c < set.width; ++c) {
            if (double(times) * std::abs(double(set[k][c])) + std::abs(double(sum[c])) > 8.0 * largest_entry)
                throw std::overflow_error("an entry is too large");
            sum[c] -= times * sign * set[k][c];
        }
    }
    return false;
}

auto graver_complete(InMatrix<i64> basis, i64 active, i64 most, nb::typed<nb::callable, void()> check) {
    Pulse pulse{check};
    Vectors set(basis, active, most);
    std::vector<i64> sum(set.width), minimal;
    for (i64 first = 0; first < set.size(); ++first) {
        for (i64 second = 0; second < first; ++second)
            for (const i64 sign : {1, -1}) {
                pulse.step();
                if (!set.conflict(first, sign, second, active)) continue;
                set.combine(first, sign, second, sum);
                if (reduce(set, sum)) set.add(sum.data());
            }
    }
    for (i64 k = 0; k < set.size(); ++k) {
        pulse.step();
        if (!set.below(set[k], k).second) minimal.insert(minimal.end(), set[k], set[k] + set.width);
    }
    return to_numpy(std::move(minimal));
}

struct Member {
    Signs signs;  // on the settled columns, once the vector is turned to be positive in the new one
    i64 index, turn;
};

auto graver_lift(InMatrix<i64> given, i64 column, i64 most, nb::typed<nb::callable, void()> check) {
    Pulse pulse{check};
    Vectors set(given, column + 1, most);
    std::map<i64, std::vector<Member>> by_norm;
    std::map<i64, std::vector<std::pair<i64, i64>>> pending;  // pairs of norms, by their sum
    auto enrol = [&](i64 k) {
        if (!set[k][column]) return;
        i64 norm = 0;
        for (i64 c = 0; c < column; ++c) norm += std::abs(set[k][c]);
        Member member{signs_of(set[k], column), k, set[k][column] > 0 ? 1 : -1};
        if (member.turn < 0) std::swap(member.signs.plus, member.signs.minus);
        if (by_norm.try_emplace(norm).second)
            for (const auto& other : by_norm) pending[norm + other.first].emplace_back(norm, other.first);
        by_norm[norm].push_back(member);
    };
    for (i64 k = 0; k < set.size(); ++k) enrol(k);
    std::vector<i64> sum(set.width);
    // In order of norm, whatever lies below a sum is already there: a sum is new exactly if nothing does.
    while (!pending.empty()) {
        const auto pairs = std::move(pending.extract(pending.begin()).mapped());
        const i64 known = set.size();
        for (const auto& [norm, other] : pairs)
            for (const Member& f : by_norm[norm]) {
                pulse.step();
                for (const Member& g : by_norm[other]) {
                    if (&f == &g) break;
                    const i64 sign = -f.turn * g.turn;
                    const bool clash = (f.signs.plus & g.signs.plus) | (f.signs.minus & g.signs.minus);
                    if (clash && (column <= 64 || set.conflict(f.index, sign, g.index, column))) continue;
                    pulse.step();
                    set.combine(f.index, sign, g.index, sum);
                    if (!set.below(sum.data()).second) set.add(sum.data());
                }
            }
        for (i64 k = known; k < set.size(); ++k) enrol(k);
    }
    return to_numpy(std::move(set.entries));
}

}  // namespace

KERNEL(module) {
    module.def("graver_complete", graver_complete, "basis"_a, "active"_a, "most"_a, "check"_a,
               "From a lattice basis, the rows that are conformally minimal on the first `active` columns, where\n"
               "the lattice must project one to one. Raises OverflowError beyond `most` rows or 40 bits.");
    module.def("graver_lift", graver_lift, "given"_a, "column"_a, "most"_a, "check"_a,
               "From the rows that are minimal on the columns before `column`, those that are minimal with it.");
}
