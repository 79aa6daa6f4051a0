find_package(PNG REQUIRED)
pkg_check_modules(x11 REQUIRED IMPORTED_TARGET x11)

afar_test(window
  SOURCES controls_test.cc desktop.cc record_test.cc toy_server.cc window_test.cc x_display.cc
  DEPS afar_window PkgConfig::x11 PNG::PNG)
target_compile_definitions(window_test PRIVATE
  AFAR_PROGRAM="$<TARGET_FILE:afar>" AFAR_CLIENT_PROGRAM="$<TARGET_FILE:afar-client>")
add_dependencies(window_test afar afar-client)
