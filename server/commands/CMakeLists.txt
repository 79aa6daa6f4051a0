afar_library(commands
  SOURCES commands.cc compile_command.cc doctor_command.cc export_command.cc inspect_command.cc
          render_command.cc scene_flags.cc serve_commands.cc serving_flags.cc
  DEPS afar_demo afar_doctor afar_export afar_gateway afar_program afar_service)
