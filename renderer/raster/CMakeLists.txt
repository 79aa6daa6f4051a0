afar_library(raster
  SOURCES clusters.cc instance_view.cc projector.cc raster_pass.cc rasterizer.cc tile_bins.cc
  KERNELS raster_kernels.cc
  DEPS afar_frame afar_scene)
