afar_library(hard_shadows
  SOURCES hard_shadow_pass.cc hard_shadows.cc
  KERNELS hard_shadow_kernel.cc
  DEPS afar_light_map afar_shadow afar_temporal)
