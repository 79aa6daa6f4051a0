#include "renderer/temporal/history_keeper.h"

#include <tuple>

#include "afar/v1/view.pb.h"

namespace afar {
namespace {

// A cut: the view turns by over 30 degrees, zooms by over a half, or the eye jumps by over a
// quarter of the scene's size or of its distance.
constexpr float kCutCosine = 0.866f;
constexpr float kCutZoom = 1.5f;
constexpr float kCutStep = 0.25f;

bool IsCut(const Camera& from, const Camera& to, const Box& scene) {
  const float zoom = Length(to.step_right) / Length(from.step_right);
  const float size =
      scene.IsEmpty() ? kInfinity : Max(Length(scene.Extent()), Length(from.eye - scene.Center()));
  return from.orthographic != to.orthographic || Dot(from.forward, to.forward) < kCutCosine ||
         !(Max(zoom, 1 / zoom) <= kCutZoom) || Length(to.eye - from.eye) > kCutStep * size;
}

bool IsSame(const Camera& a, const Camera& b) {
  return a.eye == b.eye && a.forward == b.forward && a.top_left == b.top_left &&
         a.step_right == b.step_right && a.step_down == b.step_down;
}

bool IsSame(const PixelGrid& a, const PixelGrid& b) {
  return std::tie(a.width, a.height, a.left, a.top) == std::tie(b.width, b.height, b.left, b.top);
}

void DescribeLight(const Frame& frame, std::string& bytes) {
  bytes.clear();
  const auto add = [&]<class T>(const T* values, size_t count) {
    if (count > 0) bytes.append(reinterpret_cast<const char*>(values), count * sizeof(T));
  };
  add(&frame.daylight.sun_direction, 1);
  add(&frame.daylight.sun_irradiance, 1);
  add(frame.daylight.ambient, std::size(frame.daylight.ambient));
  add(frame.host_mesh.lamps.data, frame.host_mesh.lamps.size);
  add(frame.host_mesh.materials.data, frame.host_mesh.materials.size);
  frame.view.settings().AppendToString(&bytes);
}

}  // namespace

History HistoryKeeper::Begin(const Frame& frame, const Camera& centered) {
  light_.swap(last_light_);
  DescribeLight(frame, light_);
  History history;
  if (last_ && IsSame(last_->grid, frame.grid) &&
      !IsCut(last_->centered, centered, frame.host_mesh.bounds)) {
    history = last_->history;
    history.camera_moved = !IsSame(last_->centered, centered);
    history.scene_moved = last_->pose_number != frame.pose_number;
    if (light_ != last_light_) history.lit_frames = 0;
  }
  Forget();
  begun_ = {
      {.frames = history.frames + 1, .lit_frames = history.lit_frames + 1, .mesh = frame.mesh},
      centered,
      frame.grid,
      frame.pose_number};
  return history;
}

void HistoryKeeper::Keep(const Frame& frame) {
  last_ = begun_;
  last_->history.camera = frame.camera;
  last_->history.sample_point = frame.sample_point;
}

}  // namespace afar
