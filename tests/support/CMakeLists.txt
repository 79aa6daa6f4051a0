afar_library(test_support
  SOURCES certificate.cc devices.cc files.cc process.cc relay.cc scenes.cc strict_device.cc
  DEPS afar_scene GTest::gmock)
afar_library(test_rendering SOURCES rendering.cc DEPS afar_pipeline afar_test_support)
