// The threads a kernel may use, and the flags that tell it to pause or stop.
#pragma once

#include <algorithm>
#include <atomic>
#include <chrono>
#include <exception>
#include <mutex>
#include <thread>

#include "arrays.hpp"

struct Stopped : std::exception {
    const char* what() const noexcept override { return "the search was stopped"; }
};

struct Workers {
    std::atomic<int> threads;
    std::atomic<bool> stopped{false}, paused{false};
    mutable std::atomic<int> resting{0};  // threads that have noticed the pause

    explicit Workers(int threads) : threads(std::max(threads, 1)) {}

    void check() const {
        // With the GIL held, nobody could end the pause.
        if (paused.load(std::memory_order_relaxed) && !PyGILState_Check()) rest();
        if (stopped.load(std::memory_order_relaxed)) throw Stopped();
    }

    void rest() const {
        ++resting;
        while (paused && !stopped) std::this_thread::sleep_for(std::chrono::milliseconds(1));
        --resting;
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
        auto drain = [&](int thread) {
            try {
                for (i64 chunk; thread < threads && (chunk = next++) < count;) {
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
            for (i64 t = 1; t < std::min<i64>(threads, count); ++t) others.emplace_back(drain, int(t));
        } catch (const std::exception&) {  // the system has no more threads, and those that run share the work
        }
        drain(0);
        for (auto& thread : others) thread.join();
        if (failure) std::rethrow_exception(failure);
    }
};
