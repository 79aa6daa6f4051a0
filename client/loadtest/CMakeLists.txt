find_package(nlohmann_json REQUIRED)
afar_library(loadtest
  SOURCES capacity.cc latency_histogram.cc load_options.cc load_report.cc orbit.cc
          report_json.cc report_table.cc run_load.cc tally.cc viewer.cc
  DEPS afar_client)
target_link_libraries(afar_loadtest PRIVATE nlohmann_json::nlohmann_json)
