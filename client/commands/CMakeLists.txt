afar_library(client_commands
  SOURCES commands.cc film_flags.cc library_commands.cc list_command.cc loadtest_command.cc
          record_command.cc still_command.cc sweep.cc view_command.cc
  DEPS afar_client_camera afar_loadtest afar_program afar_window)

add_executable(afar-client main.cc)
target_link_libraries(afar-client PRIVATE afar_client_commands)
