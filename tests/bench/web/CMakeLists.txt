set(bundle "${PROJECT_BINARY_DIR}/tests/bin/first_picture_bench.cjs")
afar_node_program("${CMAKE_CURRENT_SOURCE_DIR}/first_picture_bench.ts" "${bundle}")
add_custom_target(first_picture_bench ALL DEPENDS "${bundle}")
add_dependencies(benchmarks first_picture_bench)
