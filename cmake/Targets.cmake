# How Afar's libraries, kernels and tests are declared.

add_library(afar_options INTERFACE)
target_include_directories(afar_options INTERFACE "${PROJECT_SOURCE_DIR}")
target_compile_definitions(afar_options INTERFACE
  AFAR_WITH_CUDA=$<BOOL:${AFAR_WITH_CUDA}> AFAR_WITH_WIDE_LANES=$<BOOL:${AFAR_WITH_WIDE_LANES}>)

# Other builds with tests declare it too, so that it is linted.
if(AFAR_TESTS OR AFAR_SANITIZE)
  add_library(afar_tsan_hooks OBJECT EXCLUDE_FROM_ALL tests/support/tsan_hooks.cc)
endif()
if(AFAR_SANITIZE STREQUAL "thread")
  target_compile_options(afar_tsan_hooks PRIVATE -fno-sanitize=thread)
  target_link_libraries(afar_options INTERFACE
    afar_tsan_hooks $<TARGET_OBJECTS:afar_tsan_hooks> TBB::tbb -rdynamic)
endif()

# Adds the named folders, or with no names every folder below this one, that have a CMakeLists.txt.
macro(afar_add_subdirectories)
  set(afar_patterns ${ARGN})
  if(NOT afar_patterns)
    set(afar_patterns "*")
  endif()
  list(TRANSFORM afar_patterns APPEND "/CMakeLists.txt")
  file(GLOB afar_lists CONFIGURE_DEPENDS ${afar_patterns})
  foreach(afar_list IN LISTS afar_lists)
    cmake_path(GET afar_list PARENT_PATH afar_folder)
    add_subdirectory("${afar_folder}")
  endforeach()
endmacro()

# Compiles each file once for every place that a kernel runs: see renderer/device/define_kernel.h.
function(afar_add_kernels target)
  set(wide -mtune=generic -fno-trapping-math)
  set(flags_avx2.cc -march=haswell -maes ${wide})
  set(flags_avx512.cc -march=skylake-avx512 -mprefer-vector-width=512 ${wide})
  set(variants)
  if(AFAR_WITH_WIDE_LANES)
    list(APPEND variants avx2.cc avx512.cc)
  endif()
  if(AFAR_WITH_CUDA)
    list(APPEND variants cuda.cu)
  endif()
  foreach(source IN LISTS ARGN)
    target_sources(${target} PRIVATE ${source})
    cmake_path(GET source STEM stem)
    file(RELATIVE_PATH include "${PROJECT_SOURCE_DIR}" "${CMAKE_CURRENT_SOURCE_DIR}/${source}")
    foreach(variant IN LISTS variants)
      set(wrapper "${CMAKE_CURRENT_BINARY_DIR}/${stem}.${variant}")
      string(REGEX REPLACE "\\..*" "" name ${variant})
      string(TOUPPER ${name} name)
      file(CONFIGURE OUTPUT "${wrapper}" CONTENT "#define AFAR_KERNEL_${name}\n#include \"${include}\"\n")
      set_source_files_properties("${wrapper}" PROPERTIES COMPILE_OPTIONS "${flags_${variant}}")
      target_sources(${target} PRIVATE "${wrapper}")
    endforeach()
  endforeach()
endfunction()

# afar_library(NAME SOURCES ... KERNELS ... DEPS ...) makes the static library afar_NAME.
function(afar_library name)
  cmake_parse_arguments(arg "" "" "SOURCES;KERNELS;DEPS" ${ARGN})
  add_library(afar_${name} STATIC ${arg_SOURCES})
  afar_add_kernels(afar_${name} ${arg_KERNELS})
  target_link_libraries(afar_${name} PUBLIC afar_options ${arg_DEPS})
endfunction()

add_custom_target(service_tests)

# afar_test(NAME SOURCES ... KERNELS ... DEPS ...) makes the GoogleTest program NAME_test.
function(afar_test name)
  cmake_parse_arguments(arg "" "" "SOURCES;KERNELS;DEPS" ${ARGN})
  add_executable(${name}_test ${arg_SOURCES})
  afar_add_kernels(${name}_test ${arg_KERNELS})
  target_link_libraries(${name}_test PRIVATE afar_test_support GTest::gmock_main ${arg_DEPS})
  # Assertion macros are slow to optimise, and the code under test is in the libraries.
  set_source_files_properties(${arg_SOURCES} PROPERTIES COMPILE_OPTIONS -Og)
  set_target_properties(${name}_test PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/tests/bin")
  # The server's and the client's tests also run under sanitizers, where nothing else is built.
  file(RELATIVE_PATH folder "${PROJECT_SOURCE_DIR}" "${CMAKE_CURRENT_SOURCE_DIR}")
  set(label other)
  if(folder MATCHES "^tests/(server|client|e2e/operations)")
    set(label service)
    add_dependencies(service_tests ${name}_test)
  endif()
  gtest_discover_tests(${name}_test TEST_PREFIX "${name}." DISCOVERY_MODE PRE_TEST
                       DISCOVERY_TIMEOUT 60 PROPERTIES TIMEOUT 600 LABELS ${label})
endfunction()

add_custom_target(benchmarks)

# afar_bench(NAME SOURCES ... KERNELS ... DEPS ...) makes the benchmark NAME_bench.
function(afar_bench name)
  cmake_parse_arguments(arg "" "" "SOURCES;KERNELS;DEPS" ${ARGN})
  add_executable(${name}_bench ${arg_SOURCES})
  afar_add_kernels(${name}_bench ${arg_KERNELS})
  target_link_libraries(${name}_bench PRIVATE ${arg_DEPS})
  add_dependencies(benchmarks ${name}_bench)
  set_target_properties(${name}_bench PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/tests/bin")
endfunction()
