afar_test(gateway
  SOURCES access_test.cc fake_service.cc gateway_fixture.cc gateway_test.cc http_server_test.cc
          limits_test.cc raw_client.cc
  DEPS afar_gateway)
