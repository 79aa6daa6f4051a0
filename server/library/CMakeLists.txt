afar_library(library
  SOURCES digest.cc pack_cache.cc recipe_file.cc revision.cc scene_description.cc scene_folders.cc
          scene_library.cc scene_library_loading.cc scene_loader.cc
  DEPS afar_access afar_worker afar_compile afar_import afar_pipeline PkgConfig::xxhash)
