pkg_check_modules(archive REQUIRED IMPORTED_TARGET libarchive)

afar_library(store
  SOURCES compile_upload.cc disk.cc library_service.cc names.cc news_relay.cc scene_files.cc
          scene_locks.cc staged_files.cc stall_guard.cc store.cc unpack.cc upload.cc
  DEPS afar_grpc afar_worker PkgConfig::archive PkgConfig::xxhash)
