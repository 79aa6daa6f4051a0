afar_library(view
  SOURCES camera_parameter.cc camera_placement.cc camera_resolution.cc scaled_view.cc view_resolution.cc
  DEPS afar_messages afar_parameter_space afar_scene)
