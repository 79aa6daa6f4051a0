afar_test(raster SOURCES raster_pass_test.cc rasterizer_test.cc DEPS afar_test_rendering)
