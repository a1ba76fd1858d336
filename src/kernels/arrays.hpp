// NumPy arrays in and out of the kernels.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/tuple.h>

#include <cstdint>
#include <limits>
#include <utility>
#include <vector>

namespace nb = nanobind;
using namespace nb::literals;

using i32 = std::int32_t;
using i64 = std::int64_t;
using u8 = std::uint8_t;
using u64 = std::uint64_t;

inline constexpr double infinity = std::numeric_limits<double>::infinity();

template <class T>
using In = nb::ndarray<const T, nb::ndim<1>, nb::c_contig, nb::device::cpu>;
template <class T>
using InMatrix = nb::ndarray<const T, nb::ndim<2>, nb::c_contig, nb::device::cpu>;
template <class T>
using Out = nb::ndarray<nb::numpy, T, nb::ndim<1>>;

// Hands the vector's memory to NumPy. Needs the GIL.
template <class T, class Allocator>
Out<T> to_numpy(std::vector<T, Allocator>&& values) {
    auto* owned = new std::vector<T, Allocator>(std::move(values));
    nb::capsule owner(owned, [](void* p) noexcept { delete static_cast<std::vector<T, Allocator>*>(p); });
    return Out<T>(owned->data(), {owned->size()}, owner);
}

// Runs `work` while other Python threads go on.
template <class Work>
auto without_gil(Work&& work) {
    nb::gil_scoped_release release;
    return work();
}
