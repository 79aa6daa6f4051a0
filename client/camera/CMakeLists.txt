afar_library(client_camera SOURCES orbit_camera.cc scene_view.cc DEPS afar_client)
