afar_test(lod
  SOURCES chains_test.cc choice_test.cc lod_viewer.cc oracle.cc transition_test.cc
  DEPS afar_program afar_test_rendering)
