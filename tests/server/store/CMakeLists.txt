pkg_check_modules(archive REQUIRED IMPORTED_TARGET libarchive)

afar_library(test_library_service SOURCES test_server.cc DEPS afar_store afar_test_compiles)
set_source_files_properties(test_server.cc PROPERTIES COMPILE_OPTIONS -Og)

add_executable(afar_test_store store_server.cc)
target_link_libraries(afar_test_store PRIVATE afar_test_library_service)
set_target_properties(afar_test_store PROPERTIES
  RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/tests/bin")

afar_test(store
  SOURCES compile_test.cc faults_test.cc upload_test.cc
  DEPS afar_test_library_service PkgConfig::archive)
target_compile_definitions(store_test PRIVATE "AFAR_TEST_STORE=\"$<TARGET_FILE:afar_test_store>\"")
add_dependencies(store_test afar_test_store)
