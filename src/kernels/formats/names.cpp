// Numbers names in the order in which they first appear.
#include <array>
#include <functional>
#include <stdexcept>

#include "module.hpp"
#include "formats/words.hpp"

namespace {

class NameTable {
  public:
    std::size_t size() const { return starts.size() - 1; }

    Out<i32> add(const nb::bytes& source, In<i64> begins, In<i64> ends) {
        return look_up(Words(source, begins, ends), true);
    }

    Out<i32> find(const nb::bytes& source, In<i64> begins, In<i64> ends) {
        return look_up(Words(source, begins, ends), false);
    }

    nb::bytes spelling(std::size_t number) const {
        if (number >= size()) throw nb::index_error();
        return nb::bytes(name(number).data(), name(number).size());
    }

    auto packed() const {
        return std::tuple(nb::bytes(text.data(), text.size()), to_numpy(std::vector<i64>(starts)));
    }

  private:
    struct Slot {
        std::uint32_t hash = 0;
        i32 number = -1;
    };

    // A large table misses the cache on every name. Fetching this many at once hides the wait.
    static constexpr std::size_t batch = 32;

    std::string text;
    std::vector<i64> starts{0};
    std::vector<Slot> slots = std::vector<Slot>(4 * batch);

    std::string_view name(std::size_t number) const {
        return {text.data() + starts[number], static_cast<std::size_t>(starts[number + 1] - starts[number])};
    }

    static void prefetch([[maybe_unused]] const void* address) {
#ifdef __GNUC__
        __builtin_prefetch(address);
#endif
    }

    // The first slot from `from` on that is empty or has this hash.
    std::size_t probe(std::uint32_t hash, std::size_t from) const {
        const std::size_t mask = slots.size() - 1;
        for (from &= mask; slots[from].number >= 0 && slots[from].hash != hash;) from = (from + 1) & mask;
        return from;
    }

    void grow() {
        if (size() + batch > static_cast<std::size_t>(std::numeric_limits<i32>::max()))
            throw std::length_error("too many names");
        for (const Slot& slot : std::exchange(slots, std::vector<Slot>(2 * slots.size()))) {
            if (slot.number < 0) continue;
            std::size_t at = probe(slot.hash, slot.hash);
            while (slots[at].number >= 0) at = probe(slot.hash, at + 1);
            slots[at] = slot;
        }
    }

    i32 number_for(std::string_view word, std::uint32_t hash, bool adding) {
        std::size_t at = probe(hash, hash);
        while (slots[at].number >= 0 && name(slots[at].number) != word) at = probe(hash, at + 1);
        if (slots[at].number < 0 && adding) {
            slots[at] = {hash, static_cast<i32>(size())};
            text.append(word);
            starts.push_back(static_cast<i64>(text.size()));
        }
        return slots[at].number;
    }

    Out<i32> look_up(const Words& words, bool adding) {
        std::vector<i32> numbers(words.size);
        std::array<std::uint32_t, batch> hashes;
        std::array<i32, batch> likely;
        for (std::size_t first = 0; first < words.size; first += batch) {
            const std::size_t count = std::min(batch, words.size - first);
            if (adding && 2 * (size() + batch) > slots.size()) grow();
            for (std::size_t k = 0; k < count; ++k) {
                hashes[k] = static_cast<std::uint32_t>(std::hash<std::string_view>{}(words[first + k]));
                prefetch(&slots[hashes[k] & (slots.size() - 1)]);
            }
            for (std::size_t k = 0; k < count; ++k) {
                likely[k] = std::max(slots[probe(hashes[k], hashes[k])].number, 0);
                prefetch(&starts[likely[k]]);
            }
            for (std::size_t k = 0; k < count; ++k) prefetch(text.data() + starts[likely[k]]);
            for (std::size_t k = 0; k < count; ++k)
                numbers[first + k] = number_for(words[first + k], hashes[k], adding);
        }
        return to_numpy(std::move(numbers));
    }
};

}  // namespace

KERNEL(module) {
    nb::class_<NameTable>(module, "NameTable", "Numbers names in the order in which they first appear.")
        .def(nb::init<>())
        .def("__len__", &NameTable::size)
        .def("add", &NameTable::add, "text"_a, "begins"_a, "ends"_a, "Each word's number; new words get the next.")
        .def("find", &NameTable::find, "text"_a, "begins"_a, "ends"_a, "Each word's number, or -1.")
        .def("spelling", &NameTable::spelling, "number"_a)
        .def("packed", &NameTable::packed, "All names end to end, and where each starts.");
}
