afar_library(worker
  SOURCES child_process.cc compile_file.cc compile_process.cc records.cc sandbox.cc worker_main.cc
  DEPS afar_compile afar_import afar_pipeline spdlog::spdlog)
