afar_library(test_shadow_probe SOURCES shadow_probe.cc straight_edge.cc
  DEPS afar_hard_shadows afar_test_rendering)
afar_test(hard_shadows SOURCES accuracy_test.cc method_test.cc motion_test.cc
  DEPS afar_test_shadow_probe)
