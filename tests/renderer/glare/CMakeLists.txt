afar_test(glare
  SOURCES eye_test.cc look_test.cc observer_test.cc optics_test.cc pass_test.cc spreader_test.cc
          sun_test.cc
  DEPS afar_glare afar_test_rendering)
