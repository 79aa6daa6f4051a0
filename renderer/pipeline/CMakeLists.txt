afar_library(pipeline
  SOURCES backend.cc passes.cc pick.cc posed_scene.cc renderer.cc scene.cc scene_parts.cc still.cc
          trial.cc
  DEPS
    afar_baked_playback
    afar_compile
    afar_egl
    afar_lighting
    afar_post
    afar_shadow
    afar_surface
    afar_temporal
    afar_trace
    afar_visibility
    afar_voxel_cast
    afar_voxel_effects
)
