afar_library(temporal
  SOURCES accumulate_pass.cc history_keeper.cc motion_pass.cc overscan.cc
  KERNELS temporal_kernels.cc
  DEPS afar_frame)
