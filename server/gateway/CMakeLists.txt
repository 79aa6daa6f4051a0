find_package(Boost 1.81 CONFIG REQUIRED)
find_package(OpenSSL REQUIRED)
find_package(ZLIB REQUIRED)
pkg_check_modules(prometheus_core REQUIRED IMPORTED_TARGET prometheus-cpp-core)

afar_library(gateway
  SOURCES access.cc bridge.cc connection.cc dialer.cc gateway.cc gateway_metrics.cc gzip.cc
          headers.cc http.cc http_server.cc json_routes.cc known_tags.cc page_routes.cc
          picture_routes.cc presentations.cc rate_limiter.cc reply.cc router.cc socket_routes.cc
          status_routes.cc tls.cc transport.cc upstream.cc websocket.cc
  DEPS afar_grpc afar_messages afar_page Boost::headers OpenSSL::SSL PkgConfig::prometheus_core
       spdlog::spdlog Threads::Threads ZLIB::ZLIB)
# Their time goes to system calls, and optimising Asio and Beast further doubles their compile time.
set_source_files_properties(connection.cc headers.cc http_server.cc tls.cc transport.cc websocket.cc
  PROPERTIES COMPILE_OPTIONS -Og)
