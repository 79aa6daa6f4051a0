afar_library(test_patches SOURCES patches.cc viewer.cc DEPS afar_client afar_compile afar_test_support)
afar_library(test_server SOURCES test_server.cc DEPS afar_service afar_test_patches)
target_compile_definitions(afar_test_server PRIVATE
  AFAR_TEST_WORKER="$<TARGET_FILE:afar_test_worker>")
add_dependencies(afar_test_server afar_test_worker)

afar_library(test_replica SOURCES replica.cc DEPS afar_runtime afar_test_patches)
target_compile_definitions(afar_test_replica PUBLIC
  AFAR_PROGRAM="$<TARGET_FILE:afar>" AFAR_CLIENT_PROGRAM="$<TARGET_FILE:afar-client>")
add_dependencies(afar_test_replica afar afar-client)
