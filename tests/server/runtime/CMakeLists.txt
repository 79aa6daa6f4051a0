find_package(nlohmann_json REQUIRED)

afar_test(runtime SOURCES runtime_test.cc DEPS afar_runtime nlohmann_json::nlohmann_json)
