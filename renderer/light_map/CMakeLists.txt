afar_library(light_map
  SOURCES caster_poses.cc focus.cc light_map.cc
  KERNELS bounds_kernel.cc
  DEPS afar_raster)
