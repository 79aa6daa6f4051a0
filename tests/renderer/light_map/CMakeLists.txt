afar_test(light_map SOURCES light_map_test.cc DEPS afar_light_map afar_test_rendering)
