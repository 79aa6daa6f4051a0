afar_library(sample_packs SOURCES sample_packs.cc DEPS afar_compile afar_test_support)
add_executable(write_sample_packs write_sample_packs.cc)
target_link_libraries(write_sample_packs PRIVATE afar_sample_packs)
set_target_properties(write_sample_packs PROPERTIES
  RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/tests/bin")

afar_test(stored_packs SOURCES stored_packs_test.cc DEPS afar_sample_packs afar_test_rendering)
target_compile_definitions(stored_packs_test PRIVATE AFAR_SOURCE="${PROJECT_SOURCE_DIR}")

add_test(NAME compatibility.interfaces
  COMMAND /usr/bin/python3 -B "${CMAKE_CURRENT_SOURCE_DIR}/interfaces_test.py")
set_tests_properties(compatibility.interfaces PROPERTIES
  TIMEOUT 600 ENVIRONMENT "AFAR_BIN=${CMAKE_RUNTIME_OUTPUT_DIRECTORY}")
