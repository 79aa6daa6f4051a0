#include "renderer/ssdo/side_cameras.h"

#include <cmath>

#include "afar/v1/view.pb.h"
#include "renderer/base/vector_message.h"

namespace afar {

SideCamera SquareCamera(const Vec3& eye, const Vec3& forward, float half, uint32_t side,
                        bool orthographic, Vec2 sample_point) {
  Vec3 right;
  Vec3 down;
  CompleteBasis(forward, right, down);
  const float pixel = 2 * half / ToFloat(side);
  const Vec3 across =
      right * (sample_point.x * pixel - half) + down * (sample_point.y * pixel - half);
  return {{.eye = eye,
           .forward = forward,
           .top_left = orthographic ? across : forward + across,
           .step_right = right * pixel,
           .step_down = down * pixel,
           .orthographic = orthographic},
          {side, side}};
}

SideCamera ExtraCamera(const Frame& frame, uint32_t number, float bounding_radius) {
  const v1::SsdoSettings& settings = frame.view.settings().ssdo();
  const Camera& main = frame.camera;
  const float turn = Radians(settings.camera_turn_degrees()) +
                     2 * kPi * ToFloat(number) / ToFloat(settings.cameras());
  const float lean = Radians(settings.camera_lean_degrees());
  const Vec3 sideways =
      Normalize(main.step_right) * std::cos(turn) - Normalize(main.step_down) * std::sin(turn);
  const Vec3 offset = (sideways * std::cos(lean) + main.forward * std::sin(lean)) *
                      (bounding_radius * settings.camera_distance());

  const double depth =
      LengthOf(FromMessage(frame.view.camera().target()) - FromMessage(frame.view.camera().eye()));
  const Vec3d to_target = ToDouble(main.forward) * depth - ToDouble(offset);
  const double distance = LengthOf(to_target);
  const v1::Size& size = frame.view.size();
  // The frame also sees what lies beyond its target, and blockers stand beside that.
  const double seen =
      main.PixelWidthAt(static_cast<float>(depth)) * std::hypot(size.width(), size.height());
  return SquareCamera(main.eye + offset, distance > 0 ? ToSingle(UnitOf(to_target)) : main.forward,
                      Clamp(static_cast<float>(seen / distance), 1e-4f, 2),
                      settings.camera_resolution(), false, frame.sample_point);
}

bool IsTile(const Frame& frame) {
  return frame.grid.width < frame.view.size().width() ||
         frame.grid.height < frame.view.size().height();
}

Frame SideFrame(const Frame& frame, const SideCamera& side, FrameBuffers& buffers) {
  buffers.Resize(side.grid);
  Frame copy = frame.WithBuffers(buffers);
  copy.layer = Layer::kSide;
  copy.camera = side.camera;
  copy.grid = side.grid;
  return copy;
}

}  // namespace afar
