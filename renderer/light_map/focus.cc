#include "renderer/light_map/focus.h"

#include <cmath>

namespace afar {
namespace {

// A focus is this much wider than its receivers, each way, so that it outlasts the camera's jitter.
constexpr float kSlack = 0.01f;
// The far end of a warped map has texels at most this many times wider than the near end.
constexpr float kMostSpread = 32;

// `v_axis` follows `along` as closely as it can.
LightSpace SpaceAt(const Vec3& origin, const Vec3& to_light, const Vec3& along) {
  LightSpace space = {.origin = origin, .to_light = to_light};
  const Vec3 across = Cross(along, to_light);
  if (Length(across) > 1e-2f) {
    space.u_axis = Normalize(across);
    space.v_axis = Cross(to_light, space.u_axis);
  } else {
    CompleteBasis(to_light, space.u_axis, space.v_axis);
  }
  return space;
}

bool HoldsPoints(const Box& box) { return IsFinite(box.min) && IsFinite(box.max); }

std::optional<LightFocus> OnBox(const Box& box, const Vec3& to_light) {
  if (box.IsEmpty() || !HoldsPoints(box)) return std::nullopt;
  const LightSpace space = SpaceAt(box.Center(), to_light, {0, 1, 0});
  const Vec3 half = box.Extent() * 0.5f;
  const Vec2 reach = {Dot(Abs(space.u_axis), half), Dot(Abs(space.v_axis), half)};
  return LightFocus{space, reach * -1, reach, true};
}

// Wimmer, Scherzer and Purgathofer's choice: the warp's centre lies (n + sqrt(n f)) / sin(g) before
// the receivers, for eye depths from n to f and an angle g between the view and the light.
float WarpFor(const Camera& camera, const Vec3& to_light, const Box& seen) {
  if (camera.orthographic) return 0;
  const float sine = Length(Cross(camera.forward, to_light));
  const float warp = sine / (seen.min.z + std::sqrt(seen.min.z) * std::sqrt(seen.max.z));
  const float limited = Min(warp, (kMostSpread - 1) / seen.Extent().y);
  return IsFinite(limited) ? limited : 0;
}

}  // namespace

absl::StatusOr<std::optional<LightFocus>> FocusFinder::Find(const Frame& frame,
                                                            const LightMapSpec& spec) {
  std::optional<LightFocus> focus;
  if (spec.box) {
    focus = OnBox(*spec.box, spec.to_light);
  } else {
    AFAR_ASSIGN_OR_RETURN(focus, OnVisible(frame, spec));
    last_ = focus;
  }
  if (focus) {
    // No spread is below 1, so the margin is nowhere narrower than asked.
    const Vec2 size = focus->max - focus->min;
    const float reach =
        spec.margin_metres + Min(spec.wished_margin_metres, 2 * Max(size.x, size.y));
    const Vec2 margin = {reach, reach};
    focus->min = focus->min - margin;
    focus->max = focus->max + margin;
  }
  return focus;
}

absl::StatusOr<std::optional<LightFocus>> FocusFinder::OnVisible(const Frame& frame,
                                                                 const LightMapSpec& spec) {
  if (spec.keeps_focus && last_ && last_->space.to_light == spec.to_light &&
      last_->has_square_texels != spec.warp) {
    AFAR_ASSIGN_OR_RETURN(const Box seen, Measure(frame, last_->space));
    if (seen.min.x >= last_->min.x && seen.min.y >= last_->min.y && seen.max.x <= last_->max.x &&
        seen.max.y <= last_->max.y) {
      return last_;
    }
  }
  LightSpace space = SpaceAt(frame.camera.eye, spec.to_light, frame.camera.forward);
  AFAR_ASSIGN_OR_RETURN(Box seen, Measure(frame, space));
  if (!HoldsPoints(seen)) return std::nullopt;

  // The warp's axis passes through the eye, and its spread is 1 at the first receiver.
  space.warp = spec.warp ? WarpFor(frame.camera, spec.to_light, seen) : 0;
  const Vec3 shift = {space.warp > 0 ? 0 : seen.Center().x, seen.min.y, 0};
  space.origin += space.u_axis * shift.x + space.v_axis * shift.y +
                  space.to_light * (Dot(frame.camera.forward, space.to_light) * seen.min.z);
  if (space.warp > 0) {
    AFAR_ASSIGN_OR_RETURN(seen, Measure(frame, space));
    if (!HoldsPoints(seen)) return std::nullopt;
  } else {
    seen = {seen.min - shift, seen.max - shift};
  }
  const Vec3 slack = seen.Extent() * kSlack;
  return LightFocus{space,
                    {seen.min.x - slack.x, seen.min.y - slack.y},
                    {seen.max.x + slack.x, seen.max.y + slack.y},
                    !spec.warp};
}

absl::StatusOr<Box> FocusFinder::Measure(const Frame& frame, const LightSpace& space) {
  if (runs_.size() == 0) {
    AFAR_ASSIGN_OR_RETURN(runs_,
                          DeviceArray<ReceiverBoundsBlock>::Allocate(frame.device, kMostRuns));
  }
  const uint32_t runs = Min(kMostRuns, frame.grid.BlockCount());
  ReceiverBoundsKernel kernel = {.space = space,
                                 .camera = frame.camera,
                                 .grid = frame.grid,
                                 .blocks_per_run = (frame.grid.BlockCount() + runs - 1) / runs,
                                 .bounds = runs_.data()};
  AFAR_ASSIGN_OR_RETURN(kernel.layers[0], frame.buffers.Get(kVisibility));
  if (frame.has_glass_layer && frame.layer == Layer::kMain) {
    AFAR_ASSIGN_OR_RETURN(kernel.layers[1], frame.buffers.Get(kGlassVisibility));
  }
  AFAR_RETURN_IF_ERROR(Launch(frame.device, kernel, runs * kBlockPixels));
  host_runs_.resize(runs);
  AFAR_RETURN_IF_ERROR(
      frame.device.CopyToHost(host_runs_.data(), runs_.data(), runs * sizeof(ReceiverBoundsBlock)));
  Box seen;
  for (const ReceiverBoundsBlock& run : host_runs_) {
    for (uint32_t i = 0; i < kBlockPixels; ++i) {
      seen.Grow(Box{{run.min[0][i], run.min[1][i], run.min[2][i]},
                    {run.max[0][i], run.max[1][i], run.max[2][i]}});
    }
  }
  return seen;
}

}  // namespace afar
