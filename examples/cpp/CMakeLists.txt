cmake_minimum_required(VERSION 3.16)
project(still LANGUAGES CXX)

find_package(Afar 0.1 REQUIRED)
add_executable(still still.cc)
target_link_libraries(still PRIVATE Afar::client)
