afar_library(shadow_viewer SOURCES plates.cc shadow_viewer.cc DEPS afar_test_rendering)
afar_test(soft_shadows
  SOURCES convergence_test.cc motion_test.cc pictures_test.cc
  DEPS afar_shadow_viewer afar_soft_shadows)
afar_bench(soft_shadows SOURCES soft_shadows_bench.cc DEPS afar_shadow_viewer)
