find_library(AFAR_GRPC_REFLECTION grpc++_reflection REQUIRED)
pkg_check_modules(prometheus REQUIRED IMPORTED_TARGET prometheus-cpp-core)

file(GLOB protos CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/proto/afar/v1/*.proto")
set(embed "${PROJECT_SOURCE_DIR}/cmake/EmbedFile.cmake")
add_custom_command(
  OUTPUT commented_settings.cc
  COMMAND protobuf::protoc -I "${PROJECT_SOURCE_DIR}/proto" --include_imports --include_source_info
          --descriptor_set_out=settings.binpb afar/v1/settings.proto
  COMMAND ${CMAKE_COMMAND} -DINPUT=settings.binpb -DOUTPUT=commented_settings.cc
          -DFUNCTION=CommentedSettings -P "${embed}"
  DEPENDS ${protos} "${embed}")

afar_library(service
  SOURCES activity.cc call_guard.cc call_list.cc commented_settings.cc frame_maker.cc grpc_host.cc
          listener.cc metrics.cc pick_job.cc picture_pool.cc quality_governor.cc quota.cc
          rate_control.cc readings.cc render_service.cc server.cc service_context.cc
          settings_description.cc shared_renders.cc still_job.cc still_tag.cc store_hooks.cc
          stream_settings.cc thumbnails.cc trial_frame.cc view_queue.cc viewer_session.cc
          viewer_session_frames.cc viewer_session_upkeep.cc
  DEPS afar_encode afar_grpc afar_library afar_store PkgConfig::prometheus
       "${AFAR_GRPC_REFLECTION}")
set_source_files_properties(readings.cc render_service.cc PROPERTIES
  COMPILE_DEFINITIONS "AFAR_VERSION=\"${PROJECT_VERSION}\"")
