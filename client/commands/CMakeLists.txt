afar_library(client_commands
  SOURCES commands.cc library_commands.cc list_command.cc loadtest_command.cc record_command.cc
          still_command.cc
  DEPS afar_client afar_loadtest afar_program)

add_executable(afar-client main.cc)
target_link_libraries(afar-client PRIVATE afar_client_commands)
