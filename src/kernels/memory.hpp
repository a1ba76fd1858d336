// Arrays of millions that are read in random order, where waiting for memory is nearly all the time.
#pragma once

#include <cstdint>
#include <memory>
#include <vector>
#ifdef __linux__
#include <sys/mman.h>
#endif

// How many turns ahead a loop asks for what it will read.
inline constexpr std::int64_t prefetch_distance = 16;

// GCC drops the call of a function that only prefetches, so any such function must be inlined.
[[gnu::always_inline]] inline void prefetch([[maybe_unused]] const void* address) {
#ifdef __GNUC__
    __builtin_prefetch(address);
#endif
}

// Takes huge pages where it can, as small ones cost a fault each, and a miss to find. A new number is left unset,
// so that the thread that fills it is the one to fault its page in.
template <class T>
struct LargeAllocator {
    using value_type = T;

    LargeAllocator() = default;
    template <class U>
    LargeAllocator(const LargeAllocator<U>&) {}
    bool operator==(const LargeAllocator&) const = default;

    T* allocate(std::size_t size) {
#ifdef MADV_HUGEPAGE
        if (is_huge(size)) {
            void* pages = mmap(nullptr, size * sizeof(T), PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
            if (pages == MAP_FAILED) throw std::bad_alloc();
            madvise(pages, size * sizeof(T), MADV_HUGEPAGE);
            return static_cast<T*>(pages);
        }
#endif
        return std::allocator<T>().allocate(size);
    }

    void deallocate(T* values, std::size_t size) {
#ifdef MADV_HUGEPAGE
        if (is_huge(size)) return void(munmap(values, size * sizeof(T)));
#endif
        std::allocator<T>().deallocate(values, size);
    }

    void construct(T*) {}

private:
    // Two huge pages, from where NumPy asks for them too.
    static bool is_huge(std::size_t size) { return size * sizeof(T) >= 1 << 22; }
};

template <class T>
using Large = std::vector<T, LargeAllocator<T>>;
