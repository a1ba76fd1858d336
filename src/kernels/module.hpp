// Each kernel's file adds its own functions to the extension: KERNEL(module) { module.def(...); }
#pragma once

#include "arrays.hpp"

using Binder = void (*)(nb::module_&);

inline std::vector<Binder>& binders() {
    static std::vector<Binder> all;
    return all;
}

#define KERNEL(module)                                                              \
    static void bind_kernel(nb::module_&);                                          \
    [[maybe_unused]] static const bool bound = (binders().push_back(bind_kernel), true); \
    static void bind_kernel(nb::module_& module)
