afar_library(test_fake_server
  SOURCES fake_server.cc sample_video.cc DEPS afar_grpc afar_test_support)
set_source_files_properties(fake_server.cc sample_video.cc PROPERTIES COMPILE_OPTIONS -Og)

afar_test(client
  SOURCES client_test.cc stream_test.cc video_test.cc DEPS afar_client afar_test_fake_server)
target_compile_definitions(client_test PRIVATE AFAR_CLIENT_PROGRAM="$<TARGET_FILE:afar-client>")
add_dependencies(client_test afar-client)

afar_test(client_server SOURCES real_server_test.cc DEPS afar_loadtest afar_test_server)
target_compile_definitions(client_server_test PRIVATE
  AFAR_CLIENT_PROGRAM="$<TARGET_FILE:afar-client>")
add_dependencies(client_server_test afar-client)

afar_add_subdirectories()
