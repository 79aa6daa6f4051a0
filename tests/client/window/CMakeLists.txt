afar_test(window_logic
  SOURCES camera_test.cc choices_test.cc feed_test.cc DEPS afar_test_fake_server afar_window_logic)
