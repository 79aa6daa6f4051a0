# afar_proto holds the messages; afar_grpc adds the services, which the renderer never links.

find_program(AFAR_GRPC_PLUGIN grpc_cpp_plugin REQUIRED)
file(GLOB protos CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" afar/v1/*.proto)
set(services afar/v1/library.proto afar/v1/service.proto)
list(TRANSFORM protos REPLACE "\\.proto$" ".pb.cc" OUTPUT_VARIABLE sources)
list(TRANSFORM protos REPLACE "\\.proto$" ".pb.h" OUTPUT_VARIABLE headers)
list(TRANSFORM services REPLACE "\\.proto$" ".grpc.pb.cc" OUTPUT_VARIABLE grpc_sources)
list(TRANSFORM services REPLACE "\\.proto$" ".grpc.pb.h" OUTPUT_VARIABLE grpc_headers)

# Files that come out unchanged keep their dates, so that one new field rebuilds little.
set(generated ${sources} ${headers} ${grpc_sources} ${grpc_headers})
list(TRANSFORM generated PREPEND fresh/ OUTPUT_VARIABLE fresh)
add_custom_command(
  OUTPUT ${generated}
  COMMAND ${CMAKE_COMMAND} -E make_directory fresh
  COMMAND protobuf::protoc -I "${CMAKE_CURRENT_SOURCE_DIR}" --cpp_out=fresh ${protos}
  COMMAND protobuf::protoc -I "${CMAKE_CURRENT_SOURCE_DIR}" --grpc_out=fresh
          "--plugin=protoc-gen-grpc=${AFAR_GRPC_PLUGIN}" ${services}
  COMMAND ${CMAKE_COMMAND} -E copy_if_different ${fresh} afar/v1
  DEPENDS ${protos})

afar_library(proto SOURCES ${sources} ${headers} DEPS protobuf::libprotobuf)
target_include_directories(afar_proto SYSTEM PUBLIC "${CMAKE_CURRENT_BINARY_DIR}")
afar_library(grpc SOURCES ${grpc_sources} DEPS afar_proto PkgConfig::grpc)
