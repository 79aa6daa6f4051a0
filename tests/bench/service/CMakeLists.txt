afar_bench(service SOURCES service_bench.cc slow_link.cc DEPS afar_loadtest afar_test_replica)
afar_bench(stream SOURCES stream_bench.cc DEPS afar_camera_path afar_test_replica)
