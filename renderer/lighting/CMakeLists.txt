afar_library(lighting
  SOURCES lamp_pass.cc lighting_passes.cc shadow_rays.cc
  KERNELS lighting_kernels.cc
  DEPS afar_frame afar_lamp_shadows afar_rays)
