afar_library(compile
  SOURCES compile.cc parameter_description.cc recipe.cc scene_description.cc up_axis.cc
  DEPS
    afar_bake
    afar_environment
    afar_image
    afar_lamp_shadows
    afar_lod_builder
    afar_scene
    afar_shadow
    afar_view
    afar_voxel_builder
)
