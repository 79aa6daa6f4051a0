afar_library(pipeline
  SOURCES backend.cc methods.cc passes.cc pick.cc posed_scene.cc renderer.cc scene.cc scene_parts.cc
          stage_timer.cc still.cc still_tiles.cc trial.cc view_plan.cc
  DEPS
    afar_baked_playback
    afar_compile
    afar_egl
    afar_glare
    afar_hard_shadows
    afar_lighting
    afar_lod
    afar_post
    afar_raster
    afar_shadow
    afar_soft_shadows
    afar_ssdo
    afar_surface
    afar_temporal
    afar_trace
    afar_visibility
    afar_voxel_cast
    afar_voxel_effects
)
