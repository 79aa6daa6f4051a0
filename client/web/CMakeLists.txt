# afar_page holds the bundled web page. npm's packages and the generated TypeScript stay in the
# source tree, where editors and linters look for them.

find_program(AFAR_NODE node REQUIRED)
find_program(AFAR_NPM npm REQUIRED)
file(GLOB protos CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/proto/afar/v1/*.proto")
file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/*.ts src/*.css)

add_custom_command(
  OUTPUT page.cc
  COMMAND scripts/lib/install-npm "$<IF:$<BOOL:${AFAR_TESTS}>,all,build>"
  COMMAND "${AFAR_NPM}" run --silent generate
  COMMAND "${AFAR_NODE}" client/web/build.js "${CMAKE_CURRENT_BINARY_DIR}/page.cc"
  DEPENDS ${protos} ${sources} buf.gen.yaml build.js icon.svg index.html page.css tsconfig.json
          "${PROJECT_SOURCE_DIR}/package-lock.json"
  WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
  COMMENT "Bundling the web page"
  VERBATIM)

afar_library(page SOURCES "${CMAKE_CURRENT_BINARY_DIR}/page.cc")

# Node runs no TypeScript, so a test or a benchmark is bundled first.
function(afar_node_program source output)
  file(GLOB_RECURSE inputs CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/client/web/src/*.ts"
       "${PROJECT_SOURCE_DIR}/tests/client/web/*.ts")
  add_custom_command(
    OUTPUT "${output}"
    COMMAND "${PROJECT_SOURCE_DIR}/node_modules/.bin/esbuild" "${source}" --bundle --platform=node
            --external:playwright-core --sourcemap=inline --log-level=warning "--outfile=${output}"
    DEPENDS afar_page "${source}" ${inputs}
    VERBATIM)
endfunction()
