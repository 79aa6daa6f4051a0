#pragma once

#include "renderer/light_map/light_map_view.h"
#include "renderer/scene/mesh.h"

namespace afar {

// The instances that can move. A pixel remembers the one among its blockers as a "caster": kNone,
// the instance's number plus 1, or kSeveral.
struct MovableCasters {
  static constexpr uint32_t kNone = 0;
  static constexpr uint32_t kSeveral = 0xffffffff;

  const Instance* instances = nullptr;  // Null if none can move.
  // A sphere around them all, in metres.
  Vec3 center = {};
  float radius = 0;

  static MovableCasters Of(const MeshView& on_host, const MeshView& on_device);

  // The caster in a texel, for the lanes that it blocks.
  template <class F>
  AFAR_HD UintOf<F> At(const LightMapView& map, const Vec2Of<F>& texel, MaskOf<F> blocked) const {
    using U = UintOf<F>;
    constexpr uint32_t kStride = sizeof(Instance) / sizeof(uint32_t);
    if (instances == nullptr || !Any(blocked)) return U(kNone);
    const U instance = Select(blocked, map.CasterAt(texel, blocked), U(0U));
    const U flags = Gather(&instances->flags, instance * kStride);
    return Select(blocked && (flags & uint32_t{Instance::kMoving}) != 0U, instance + 1U, U(kNone));
  }

  template <class U>
  AFAR_HD static U Join(U a, U b) {
    return Select(a == kNone || b == kNone || a == b, a | b, U(kSeveral));
  }

  // Since the last frame.
  template <class F>
  AFAR_HD static MaskOf<F> HasMoved(const LightMapView& map, UintOf<F> caster) {
    using U = UintOf<F>;
    if (map.instance_motion == nullptr || !Any(caster != kNone)) return false;
    const MaskOf<F> is_one = caster != kNone && caster != kSeveral;
    const U instance = Select(is_one, caster - 1U, U(LightMapView::kNoCaster));
    return caster == kSeveral || map.MotionOf<F>(instance) > 0.0f;
  }

  // Whether any may hide some of the sun's disc from a point.
  template <class F>
  AFAR_HD MaskOf<F> MayShadow(const Vec3Of<F>& point, const Vec3& to_sun, float tangent) const {
    const Vec3Of<F> to_center = Splat<F>(center) - point;
    const F farthest = Dot(to_center, Splat<F>(to_sun)) + radius;
    return farthest > 0.0f &&
           Length(Cross(to_center, Splat<F>(to_sun))) < (farthest + radius) * tangent + radius;
  }
};

}  // namespace afar
