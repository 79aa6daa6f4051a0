afar_test(service
  SOURCES access_test.cc dashboard_test.cc scenes_test.cc server_test.cc sharing_test.cc
          still_test.cc stream_test.cc upkeep_test.cc
  DEPS afar_test_server)
afar_test(rate_control SOURCES quality_governor_test.cc rate_control_test.cc DEPS afar_service)
