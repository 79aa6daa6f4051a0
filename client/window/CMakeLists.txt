# All that needs no desktop.
afar_library(window_logic
  SOURCES camera_motion.cc dial.cc errands.cc frame_statistics.cc gestures.cc keys.cc
          numbered_file.cc overlay.cc picture_feed.cc view_as_flags.cc view_choices.cc
  DEPS afar_client_camera afar_messages)

pkg_check_modules(sdl REQUIRED IMPORTED_TARGET sdl2>=2.26)
pkg_check_modules(pango REQUIRED IMPORTED_TARGET pangocairo)
pkg_check_modules(x11 REQUIRED IMPORTED_TARGET x11)
afar_library(window
  SOURCES desktop_events.cc panel_painter.cc run_window.cc screen.cc window_viewer.cc
          window_viewer_actions.cc x11_scale.cc
  DEPS afar_program afar_window_logic)
target_link_libraries(afar_window PRIVATE PkgConfig::sdl PkgConfig::pango PkgConfig::x11)
