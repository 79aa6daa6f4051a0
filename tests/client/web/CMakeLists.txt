file(GLOB tests CONFIGURE_DEPENDS *_test.ts)
set(modules "${PROJECT_SOURCE_DIR}/node_modules")

foreach(source IN LISTS tests)
  cmake_path(GET source STEM stem)
  string(REGEX REPLACE "_test$" "" name "${stem}")
  set(bundle "${CMAKE_CURRENT_BINARY_DIR}/${stem}.cjs")
  afar_node_program("${source}" "${bundle}")
  list(APPEND bundles "${bundle}")
  add_test(NAME web.${name} COMMAND "${AFAR_NODE}" --enable-source-maps "${bundle}")
  set_tests_properties(web.${name} PROPERTIES
    TIMEOUT 600 ENVIRONMENT "NODE_PATH=${modules};AFAR_BIN=${CMAKE_RUNTIME_OUTPUT_DIRECTORY}")
endforeach()

add_custom_target(web_tests ALL DEPENDS ${bundles})
