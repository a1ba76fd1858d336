// The threads a kernel may use, and the flag that tells it to stop.
#pragma once

#include <algorithm>
#include <atomic>
#include <exception>
#include <mutex>
#include <thread>

#include "arrays.hpp"

struct Stopped : std::exception {
    const char* what() const noexcept override { return "the search was stopped"; }
};

struct Workers {
    int threads;
    std::atomic<bool> stopped{false};

    explicit Workers(int threads) : threads(std::max(threads, 1)) {}

    void check() const {
        if (stopped.load(std::memory_order_relaxed)) throw Stopped();
    }

    static i64 chunks(i64 size, i64 chunk_size) { return (size + chunk_size - 1) / chunk_size; }

    // Calls work(chunk, begin, end). Chunks do not depend on the number of threads, so neither
    // does a result that is combined chunk by chunk.
    template <class Work>
    void for_chunks(i64 size, i64 chunk_size, Work&& work) const {
        const i64 count = chunks(size, chunk_size);
        std::atomic<i64> next{0};
        std::exception_ptr failure;
        std::mutex failure_lock;
        auto drain = [&] {
            try {
                for (i64 chunk; (chunk = next++) < count;) {
                    check();
                    work(chunk, chunk * chunk_size, std::min(size, (chunk + 1) * chunk_size));
                }
            } catch (...) {
                next = count;
                std::lock_guard guard(failure_lock);
                failure = std::current_exception();
            }
        };
        std::vector<std::thread> others;
        try {
            for (i64 t = 1; t < std::min<i64>(threads, count); ++t) others.emplace_back(drain);
        } catch (const std::exception&) {  // the system has no more threads, and those that run share the work
        }
        drain();
        for (auto& thread : others) thread.join();
        if (failure) std::rethrow_exception(failure);
    }
};
