afar_library(ssdo
  SOURCES depth_views.cc map_lights.cc peak_spacing.cc sample_table.cc side_cameras.cc ssdo.cc
          ssdo_options.cc ssdo_pass.cc ssdo_scene.cc
  KERNELS core_kernels.cc light_kernels.cc
  DEPS afar_light_map afar_lighting afar_raster afar_shadow afar_voxel)
