# The client library as other projects get it, from find_package(Afar): docs/client-library.md.

include(CMakePackageConfigHelpers)

# The public headers. Each is installed as afar/NAME, and may include no other header of this tree.
set(afar_public_headers
  client/client.h client/client_options.h client/mp4_writer.h client/upload_files.h
  client/video_decoder.h client/video_stream.h common/retry_hint.h common/view_options.h)

set(afar_package "${PROJECT_BINARY_DIR}/client-package")
foreach(header IN LISTS afar_public_headers)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${header})
  file(READ ${header} text)
  string(REGEX REPLACE "(client|common)/([a-z0-9_]+\\.h)" "afar/\\2" text "${text}")
  cmake_path(GET header FILENAME name)
  file(CONFIGURE OUTPUT "${afar_package}/include/afar/${name}" CONTENT "@text@" @ONLY)
  install(FILES "${afar_package}/include/afar/${name}"
          DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}/afar" COMPONENT development)
endforeach()
install(DIRECTORY "${PROJECT_BINARY_DIR}/proto/afar" TYPE INCLUDE COMPONENT development
        FILES_MATCHING PATTERN "*.pb.h"
        PATTERN "*.grpc.pb.h" EXCLUDE PATTERN "gateway.pb.h" EXCLUDE PATTERN "pack.pb.h" EXCLUDE
        PATTERN "presentation.pb.h" EXCLUDE)

# One archive of objects that are compiled already, so that the package shows neither the tree's own
# libraries nor their flags.
add_library(afar_client_package STATIC)
foreach(part IN ITEMS client common ffmpeg grpc messages proto)
  target_sources(afar_client_package PRIVATE $<TARGET_OBJECTS:afar_${part}>)
  add_dependencies(afar_client_package afar_${part})
  set_target_properties(afar_${part} PROPERTIES POSITION_INDEPENDENT_CODE ON)
endforeach()
set_target_properties(afar_client_package PROPERTIES
  EXPORT_NAME client OUTPUT_NAME afar_client LINKER_LANGUAGE CXX
  ARCHIVE_OUTPUT_DIRECTORY "${afar_package}")
target_compile_features(afar_client_package INTERFACE cxx_std_20)
target_include_directories(afar_client_package SYSTEM INTERFACE
  "$<BUILD_INTERFACE:${afar_package}/include>" "$<BUILD_INTERFACE:${PROJECT_BINARY_DIR}/proto>")
target_link_libraries(afar_client_package
  PUBLIC absl::function_ref absl::status absl::statusor absl::time protobuf::libprotobuf
  PRIVATE absl::cord absl::str_format absl::strings Threads::Threads
          $<INSTALL_INTERFACE:PkgConfig::AfarGrpcAndFfmpeg>)
# Whoever has built the programs can install everything.
add_dependencies(afar-client afar_client_package)

set(afar_config_folder "${CMAKE_INSTALL_LIBDIR}/cmake/Afar")
install(TARGETS afar_client_package EXPORT AfarTargets
        ARCHIVE COMPONENT development INCLUDES DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}")
install(EXPORT AfarTargets NAMESPACE Afar:: DESTINATION "${afar_config_folder}"
        COMPONENT development)
list(JOIN afar_ffmpeg_modules " " afar_client_modules)
string(PREPEND afar_client_modules "grpc++ ")
configure_file(cmake/AfarConfig.cmake.in "${afar_package}/AfarConfig.cmake" @ONLY)
write_basic_package_version_file("${afar_package}/AfarConfigVersion.cmake"
                                 COMPATIBILITY SameMajorVersion)
install(FILES "${afar_package}/AfarConfig.cmake" "${afar_package}/AfarConfigVersion.cmake"
        DESTINATION "${afar_config_folder}" COMPONENT development)
