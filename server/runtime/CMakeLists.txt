afar_library(runtime
  SOURCES alarms.cc log.cc process_use.cc work_queue.cc
  DEPS afar_base absl::synchronization absl::time spdlog::spdlog)
