cmake_minimum_required(VERSION 3.25)
project(afar VERSION 0.1.0 DESCRIPTION "A streaming render service" LANGUAGES C CXX)

option(AFAR_TESTS "Build the tests and benchmarks" ON)
option(AFAR_FUZZ "Build for libFuzzer, with ASan and UBSan (needs Clang; see scripts/fuzz)" OFF)
set(AFAR_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined or thread")
set(AFAR_CUDA AUTO CACHE STRING "Build the CUDA back end: ON, OFF, or AUTO (if nvcc is found)")

list(APPEND CMAKE_MODULE_PATH "${PROJECT_SOURCE_DIR}/cmake")
include(Toolchain)
include(Dependencies)
include(Targets)

afar_add_subdirectories(proto common renderer client server)
if(AFAR_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
include(Packaging)
