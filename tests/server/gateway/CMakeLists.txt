find_package(nlohmann_json REQUIRED)
find_package(OpenSSL REQUIRED)

afar_test(gateway
  SOURCES access_test.cc caching_test.cc fake_service.cc gateway_fixture.cc gateway_test.cc
          http_server_test.cc library_sockets_test.cc limits_test.cc other_sites_test.cc
          presentation_test.cc raw_client.cc
  DEPS afar_gateway nlohmann_json::nlohmann_json)
target_compile_definitions(gateway_test PRIVATE AFAR_DEPLOY="${PROJECT_SOURCE_DIR}/deploy")

afar_test(real_gateway
  SOURCES raw_client.cc real_server_test.cc
  DEPS afar_test_replica nlohmann_json::nlohmann_json OpenSSL::SSL)

add_test(NAME gateway.openapi
  COMMAND /usr/bin/python3 -B "${CMAKE_CURRENT_SOURCE_DIR}/openapi_test.py")
set_tests_properties(gateway.openapi PROPERTIES
  TIMEOUT 600 ENVIRONMENT "AFAR_BIN=${CMAKE_RUNTIME_OUTPUT_DIRECTORY}")
