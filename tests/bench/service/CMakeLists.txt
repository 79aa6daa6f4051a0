afar_bench(service SOURCES service_bench.cc slow_link.cc DEPS afar_loadtest afar_test_replica)
