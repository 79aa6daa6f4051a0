afar_test(access SOURCES gatekeeper_test.cc DEPS afar_access)
