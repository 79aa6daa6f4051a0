afar_bench(lod SOURCES lod_bench.cc DEPS afar_import afar_test_rendering)
