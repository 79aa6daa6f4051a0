afar_library(test_box_world SOURCES box_world.cc DEPS afar_test_rendering)
afar_test(ssdo
  SOURCES bounce_test.cc lights_test.cc method_test.cc occlusion_test.cc
  DEPS afar_ssdo afar_test_box_world)
afar_bench(ssdo SOURCES ssdo_bench.cc DEPS afar_test_box_world)
