add_executable(afar_test_worker test_worker.cc)
target_link_libraries(afar_test_worker PRIVATE afar_worker)
set_target_properties(afar_test_worker PROPERTIES
  RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/tests/bin")

afar_library(test_compiles SOURCES compiles.cc DEPS afar_test_support afar_worker)
target_compile_definitions(afar_test_compiles PRIVATE
  "AFAR_TEST_WORKER=\"$<TARGET_FILE:afar_test_worker>\"")
add_dependencies(afar_test_compiles afar_test_worker)

afar_test(worker SOURCES compile_process_test.cc fence_test.cc DEPS afar_test_compiles)
