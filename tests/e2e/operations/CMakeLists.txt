find_package(nlohmann_json REQUIRED)

afar_test(operations
  SOURCES failover_test.cc leak_test.cc operator_test.cc
  DEPS afar_test_replica nlohmann_json::nlohmann_json)
target_compile_definitions(operations_test PRIVATE AFAR_DEPLOY="${PROJECT_SOURCE_DIR}/deploy")
