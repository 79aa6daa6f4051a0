find_library(AFAR_GRPC_REFLECTION grpc++_reflection REQUIRED)
pkg_check_modules(prometheus REQUIRED IMPORTED_TARGET prometheus-cpp-core)

afar_library(service
  SOURCES call_guard.cc call_list.cc frame_maker.cc grpc_host.cc listener.cc metrics.cc quota.cc
          rate_control.cc readings.cc render_service.cc server.cc service_context.cc still_job.cc
          store_hooks.cc stream_settings.cc trial_frame.cc view_queue.cc viewer_session.cc
          viewer_session_frames.cc viewer_session_upkeep.cc
  DEPS afar_encode afar_grpc afar_library afar_store PkgConfig::prometheus
       "${AFAR_GRPC_REFLECTION}")
set_source_files_properties(readings.cc render_service.cc PROPERTIES
  COMPILE_DEFINITIONS "AFAR_VERSION=\"${PROJECT_VERSION}\"")
