# Node runs no TypeScript, so each test is bundled first.

file(GLOB sources CONFIGURE_DEPENDS *.ts)
file(GLOB_RECURSE page_sources CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/client/web/src/*.ts")
set(modules "${PROJECT_SOURCE_DIR}/node_modules")

foreach(name camera readouts recovery page)
  add_custom_command(
    OUTPUT ${name}_test.cjs
    COMMAND "${modules}/.bin/esbuild" "${CMAKE_CURRENT_SOURCE_DIR}/${name}_test.ts" --bundle
            --platform=node --external:playwright-core --sourcemap=inline --log-level=warning
            --outfile=${name}_test.cjs
    DEPENDS afar_page ${sources} ${page_sources})
  list(APPEND bundles ${name}_test.cjs)
  add_test(NAME web.${name} COMMAND "${AFAR_NODE}" --enable-source-maps ${name}_test.cjs)
  set_tests_properties(web.${name} PROPERTIES
    TIMEOUT 600 ENVIRONMENT "NODE_PATH=${modules};AFAR_BIN=${CMAKE_RUNTIME_OUTPUT_DIRECTORY}")
endforeach()

add_custom_target(web_tests ALL DEPENDS ${bundles})
