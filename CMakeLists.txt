cmake_minimum_required(VERSION 3.18...4.0)
project(brickwork LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)
find_package(Threads REQUIRED)

file(GLOB_RECURSE kernels CONFIGURE_DEPENDS src/kernels/*.cpp)
nanobind_add_module(_kernels NOMINSIZE ${kernels})
target_include_directories(_kernels PRIVATE src/kernels)
# Parsing these takes most of the time of a small source.
target_precompile_headers(_kernels PRIVATE <algorithm> <cmath> <functional> <numeric> <thread> <vector>
    <nanobind/nanobind.h> <nanobind/ndarray.h>)
target_link_libraries(_kernels PRIVATE Threads::Threads)
# Fused multiply-adds would make ties, and so answers, differ between processors.
target_compile_options(_kernels PRIVATE $<$<CXX_COMPILER_ID:GNU,Clang,AppleClang>:-ffp-contract=off>)
install(TARGETS _kernels LIBRARY DESTINATION brickwork)
