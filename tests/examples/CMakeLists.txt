foreach(language cpp python)
  # Debian's packages are for its own Python.
  add_test(NAME examples.${language}
           COMMAND /usr/bin/python3 -B "${CMAKE_CURRENT_SOURCE_DIR}/${language}_test.py")
  set_tests_properties(examples.${language} PROPERTIES TIMEOUT 600
    ENVIRONMENT "AFAR_BIN=${CMAKE_RUNTIME_OUTPUT_DIRECTORY};AFAR_BUILD=${PROJECT_BINARY_DIR}")
endforeach()

# The test builds these outside the tree. They are declared here so that they are linted.
add_library(afar_examples OBJECT EXCLUDE_FROM_ALL
  "${PROJECT_SOURCE_DIR}/examples/cpp/still.cc" snippets_main.cc)
target_link_libraries(afar_examples PRIVATE afar_client_package)
