# Compilers, flags and build accelerators.

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/bin")

# Without fused multiply-adds a kernel gives the same bits at every lane width, so packs do not
# depend on the processor that compiled them.
add_compile_options(
  "$<$<COMPILE_LANGUAGE:CXX>:-Wall;-Wextra;-Wno-missing-field-initializers>"
  "$<$<COMPILE_LANGUAGE:CXX>:-ffp-contract=off;-fno-math-errno>")

if(AFAR_FUZZ)
  set(CMAKE_CXX_FLAGS_RELEASE "-O1 -gline-tables-only -DNDEBUG -D_GLIBCXX_ASSERTIONS")
  add_compile_options(-fsanitize=fuzzer-no-link,address,undefined -fno-sanitize-recover=all)
  add_link_options(-fsanitize=address,undefined)
elseif(AFAR_SANITIZE)
  # Abseil's inline code must see NDEBUG as its library did.
  set(CMAKE_CXX_FLAGS_RELEASE "-O1 -g1 -DNDEBUG -fno-omit-frame-pointer")
  add_compile_options(-fsanitize=${AFAR_SANITIZE} -fno-sanitize-recover=all)
  add_link_options(-fsanitize=${AFAR_SANITIZE})
  # Where protobuf's headers see TSan, their maps have another layout than its library's.
  add_compile_options(-U__SANITIZE_THREAD__ -Wno-tsan -DAFAR_SANITIZED)
endif()

if(AFAR_CUDA STREQUAL "AUTO")
  include(CheckLanguage)
  check_language(CUDA)
  if(CMAKE_CUDA_COMPILER)
    set(AFAR_WITH_CUDA ON)
  endif()
else()
  set(AFAR_WITH_CUDA ${AFAR_CUDA})
endif()
if(AFAR_WITH_CUDA)
  # Turing is the oldest that CUDA 13 supports; the driver compiles its PTX for newer GPUs.
  set(CMAKE_CUDA_ARCHITECTURES 75 CACHE STRING "GPU architectures")
  enable_language(CUDA)
  set(CMAKE_CUDA_STANDARD 20)
  set(CMAKE_CUDA_EXTENSIONS OFF)
  # CMake learnt this flag in 3.25.2; Debian 12 has 3.25.1.
  set(CMAKE_CUDA20_STANDARD_COMPILE_OPTION -std=c++20)
  set(CMAKE_CUDA20_EXTENSION_COMPILE_OPTION -std=c++20)
  find_package(CUDAToolkit REQUIRED)
  add_compile_options(
    "$<$<COMPILE_LANGUAGE:CUDA>:--expt-relaxed-constexpr;--fmad=false;--default-stream=per-thread>")
endif()

# ASan does not see into gathers, so sanitized builds run one lane.
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64" AND NOT AFAR_FUZZ AND NOT AFAR_SANITIZE)
  set(AFAR_WITH_WIDE_LANES ON)
endif()

find_program(AFAR_CCACHE ccache)
if(AFAR_CCACHE)
  # Relative paths let checkouts in different folders share one cache.
  set(CMAKE_CXX_COMPILER_LAUNCHER env "CCACHE_BASEDIR=${PROJECT_SOURCE_DIR}" "${AFAR_CCACHE}")
  set(CMAKE_CUDA_COMPILER_LAUNCHER ${CMAKE_CXX_COMPILER_LAUNCHER})
endif()
find_program(AFAR_MOLD mold)
if(AFAR_MOLD)
  add_link_options(-fuse-ld=mold)
endif()
add_link_options(LINKER:--as-needed)
