afar_bench(frame SOURCES embree_floor.cc frame_bench.cc DEPS afar_camera_path afar_test_rendering)
