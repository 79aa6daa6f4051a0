#include "renderer/frame/pass.h"

namespace afar {

Frame Frame::WithBuffers(FrameBuffers& other) const {
  return {.device = device,
          .buffers = other,
          .view = view,
          .grid = grid,
          .camera = camera,
          .daylight = daylight,
          .parameters = parameters,
          .sun_parameter = sun_parameter,
          .sample = sample,
          .has_glass_layer = has_glass_layer,
          .has_extras = has_extras,
          .mesh = mesh,
          .host_mesh = host_mesh,
          .pose_number = pose_number,
          .rays = rays,
          .clusters = clusters,
          .quality = quality,
          .layer = layer,
          .sample_point = sample_point,
          .seconds = seconds,
          .history = history,
          .wants_motion = wants_motion,
          .has_levels = has_levels,
          .dissolves = dissolves,
          .surface_error_pixels = surface_error_pixels,
          .picture = picture};
}

}  // namespace afar
