// Hashes of numbers.
#pragma once

#include <bit>

#include "arrays.hpp"

inline u64 scramble(u64 bits) {
    bits = (bits ^ (bits >> 32)) * 0x9E3779B97F4A7C15u;
    bits = (bits ^ (bits >> 29)) * 0xBF58476D1CE4E5B9u;
    return bits ^ (bits >> 32);
}

// Adding 0.0 turns -0.0 into 0.0, so that equal numbers hash alike.
inline u64 mix(u64 seed, double value) { return scramble(seed * 0x2545F4914F6CDD1Du + 1 + std::bit_cast<u64>(value + 0.0)); }
