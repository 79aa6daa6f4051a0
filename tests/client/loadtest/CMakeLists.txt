find_package(nlohmann_json REQUIRED)

afar_test(loadtest
  SOURCES figures_test.cc viewers_test.cc
  DEPS afar_loadtest afar_test_fake_server nlohmann_json::nlohmann_json)
target_compile_definitions(loadtest_test PRIVATE AFAR_CLIENT_PROGRAM="$<TARGET_FILE:afar-client>")
add_dependencies(loadtest_test afar-client)
