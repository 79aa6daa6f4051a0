afar_test(pipeline
  SOURCES camera_test.cc lighting_test.cc methods_test.cc outputs_test.cc pick_test.cc
  DEPS afar_test_rendering)
afar_test(steady_state SOURCES steady_state_test.cc DEPS afar_test_rendering)
