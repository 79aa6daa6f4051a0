find_package(meshoptimizer REQUIRED)
afar_library(lod_builder
  SOURCES level_builder.cc level_plan.cc patterns.cc simplifier.cc surface_gauge.cc
  DEPS afar_messages afar_scene embree meshoptimizer::meshoptimizer)
afar_library(lod
  SOURCES drawn_levels.cc level_chains.cc level_choice.cc lod.cc selector.cc
  KERNELS lod_kernels.cc
  DEPS afar_frame afar_scene afar_temporal)
