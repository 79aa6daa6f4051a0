afar_library(common
  SOURCES address.cc file.cc memory.cc open_file.cc retry_hint.cc text.cc text_file.cc
          unfinished_files.cc
  DEPS absl::cord absl::status absl::statusor absl::strings absl::str_format)
afar_library(messages
  SOURCES field_defaults.cc json.cc recipe_text.cc view_options.cc DEPS afar_common afar_proto)
afar_library(ffmpeg SOURCES ffmpeg.cc DEPS afar_common PkgConfig::ffmpeg)

afar_library(command_line
  SOURCES command_line.cc command_line_parser.cc command_line_settings.cc settings_file.cc
  DEPS afar_messages)
target_link_libraries(afar_command_line PRIVATE CLI11::CLI11)
# CLI11 runs once, for a millisecond, and optimising it would double its compile time.
set_source_files_properties(command_line_parser.cc PROPERTIES
  COMPILE_OPTIONS -O0 COMPILE_DEFINITIONS "AFAR_VERSION=\"${PROJECT_VERSION}\"")

find_package(nlohmann_json REQUIRED)
afar_library(camera_path SOURCES camera_path.cc DEPS afar_messages)
target_link_libraries(afar_camera_path PRIVATE nlohmann_json::nlohmann_json)

# What both programs' commands share.
afar_library(program
  SOURCES progress_line.cc scene_report.cc still_flags.cc stop_signals.cc
  DEPS afar_camera_path afar_command_line absl::synchronization absl::time)
