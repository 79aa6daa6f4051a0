afar_library(soft_shadows
  SOURCES movable_casters.cc soft_shadow_passes.cc soft_shadow_plan.cc soft_shadows.cc sun_disc.cc
  KERNELS soft_shadow_kernels.cc
  DEPS afar_light_map afar_temporal)
