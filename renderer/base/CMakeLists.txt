afar_library(base
  SOURCES background.cc parallel.cc progress.cc
  DEPS afar_common PkgConfig::highway TBB::tbb)
