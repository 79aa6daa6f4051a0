afar_test(temporal SOURCES history_test.cc motion_test.cc DEPS afar_test_rendering)
