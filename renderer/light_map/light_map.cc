#include "renderer/light_map/light_map.h"

#include <cmath>

#include "renderer/light_map/caster_poses.h"
#include "renderer/light_map/focus.h"

namespace afar {
namespace {

// From the outermost texel's centre to the receivers: room for the jitter and a 3x3 filter.
constexpr float kBorderTexels = 2;

uint32_t BlocksFor(uint32_t side) {
  const uint32_t drawn = Max(side, LightMapSpec::kLeastSide);
  return PixelGrid{drawn, drawn}.BlockCount();
}

// A little more than the way from the origin to the casters' nearest corner, in metres.
float OriginDepth(const LightSpace& space, const Box& casters) {
  const float top = Dot(casters.Center() - space.origin, space.to_light) +
                    Dot(casters.Extent(), Abs(space.to_light)) / 2;
  return top + (Length(casters.Extent()) + Abs(top)) / 64 +
         MaxComponent(Abs(space.origin)) * 0x1p-18f;
}

// Sets the view's grid, and the way into it.
void LayOut(const LightFocus& focus, const LightMapSpec& spec, LightMapView& view) {
  // Texels finer than the places' rounding would show nothing more.
  const Vec2 middle = (focus.min + focus.max) * 0.5f;
  const float least =
      Max((MaxComponent(Abs(focus.space.origin)) + Abs(middle.x) + Abs(middle.y)) * 1e-5f, 1e-9f);
  const Vec2 extent = {Max(focus.max.x - focus.min.x, least),
                       Max(focus.max.y - focus.min.y, least)};
  const float longer = Max(extent.x, extent.y);
  const Vec2 unit = focus.has_square_texels ? Vec2{longer, longer} : extent;
  const Vec2 size = {extent.x / unit.x, extent.y / unit.y};

  const float cosine = std::cos(spec.rotation);
  const float sine = std::sin(spec.rotation);
  const Vec2 turned = {Abs(cosine) * size.x + Abs(sine) * size.y,
                       Abs(sine) * size.x + Abs(cosine) * size.y};
  const uint32_t side = Max(spec.side, LightMapSpec::kLeastSide);
  const float scale = (ToFloat(side - 1) - 2 * kBorderTexels) / Max(turned.x, turned.y);
  const auto count = [&](float length) {
    return Min(ToUint(std::ceil(length * scale + 2 * kBorderTexels)) + 1, side);
  };
  view.grid = {count(turned.x), count(turned.y)};
  const auto axis = [&](float along_u, float along_v, uint32_t texels, float jitter) {
    const Vec2 per_metre = {along_u * scale / unit.x, along_v * scale / unit.y};
    return Vec3{per_metre.x, per_metre.y,
                ToFloat(texels - 1) / 2 + jitter - per_metre.x * middle.x - per_metre.y * middle.y};
  };
  view.column = axis(cosine, -sine, view.grid.width, spec.jitter.x);
  view.row = axis(sine, cosine, view.grid.height, spec.jitter.y);
  view.texel_metres = longer / scale;
}

// The same map as kernels compute, in double precision.
Projector ProjectorOf(const LightMapView& view) {
  const LightSpace& space = view.space;
  const auto from_origin = [&](const Vec3d& per_metre, double value) {
    return Projector::Row{per_metre, value - Dot(per_metre, ToDouble(space.origin))};
  };
  const Vec3d u = ToDouble(space.u_axis);
  const Vec3d v = ToDouble(space.v_axis);
  const Vec3d spread = v * double{space.warp};
  const auto coordinate = [&](const Vec3d& factors) {
    return from_origin(u * factors.x + v * factors.y + spread * factors.z, factors.z);
  };
  return {.x = coordinate(ToDouble(view.column)),
          .y = coordinate(ToDouble(view.row)),
          .w = from_origin(spread, 1),
          .depth = from_origin(-ToDouble(space.to_light), space.origin_depth),
          .has_parallel_rays = true};
}

}  // namespace

struct LightMap::State {
  CasterPoses poses;
  FocusFinder finder;
  Rasterizer rasterizer;
  DeviceArray<VisibilityBlock> texels;
};

uint64_t LightMap::BytesFor(uint32_t side, const MeshView& scene) {
  return BlocksFor(side) * sizeof(VisibilityBlock) + FocusFinder::kBytes +
         CasterPoses::BytesFor(scene);
}

LightMap::LightMap() : state_(std::make_unique<State>()) {}
LightMap::~LightMap() = default;

absl::StatusOr<LightMapView> LightMap::Draw(const Frame& frame, const LightMapSpec& spec) {
  State& state = *state_;
  if (state.texels.size() < BlocksFor(spec.side)) {
    state.texels = {};
    AFAR_ASSIGN_OR_RETURN(
        state.texels, DeviceArray<VisibilityBlock>::Allocate(frame.device, BlocksFor(spec.side)));
  }
  AFAR_RETURN_IF_ERROR(state.poses.Follow(frame));
  AFAR_ASSIGN_OR_RETURN(const std::optional<LightFocus> focus, state.finder.Find(frame, spec));

  LightMapView view = {.texels = state.texels.data(),
                       .instance_motion = state.poses.MotionIn(frame)};
  if (focus && !state.poses.bounds().IsEmpty() && IsFinite(focus->max.x - focus->min.x) &&
      IsFinite(focus->max.y - focus->min.y)) {
    view.space = focus->space;
    view.space.origin_depth = OriginDepth(view.space, state.poses.bounds());
    LayOut(*focus, spec, view);
    AFAR_RETURN_IF_ERROR(state.rasterizer.Draw(frame, ProjectorOf(view), view.grid,
                                               {.casters = true}, state.texels.data()));
    return view;
  }
  // One empty texel.
  view.space.to_light = spec.to_light;
  CompleteBasis(spec.to_light, view.space.u_axis, view.space.v_axis);
  view.column = {1, 0, 0};
  view.row = {0, 1, 0};
  view.texel_metres = 1;
  view.grid = {1, 1};
  const VisibilityBlock empty = {};
  AFAR_RETURN_IF_ERROR(state.texels.Upload({&empty, 1}));
  return view;
}

}  // namespace afar
