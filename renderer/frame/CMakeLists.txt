afar_library(frame SOURCES camera.cc frame_buffers.cc pass.cc DEPS afar_device afar_light afar_proto)
