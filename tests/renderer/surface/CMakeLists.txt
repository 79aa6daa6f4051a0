afar_test(surface SOURCES plain_material_test.cc DEPS afar_test_support)
