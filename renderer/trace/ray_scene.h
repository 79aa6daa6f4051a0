#pragma once

#include <absl/status/statusor.h>
#include <embree3/rtcore.h>

#include <memory>
#include <optional>
#include <vector>

#include "renderer/scene/mesh.h"

namespace afar {

struct Dissolve;

struct Ray {
  Vec3 origin;
  Vec3 direction;  // Of any length; distances are in units of it.
  float near = 0;
  float far = kInfinity;
  uint32_t seed = 0;  // For BlendRule::kByChance.
};

// A shadow ray goes this share of the way to a lamp, which may be mounted right on a ceiling.
inline constexpr float kShortOfLamp = 0.999f;

struct Hit {
  float distance;
  uint32_t instance;
  uint32_t triangle;  // Within the instance's mesh.
  Vec2 weights;       // Of the second and third corners.
};

inline void SetLane(RTCRay16& packet, size_t lane, const Vec3& origin, const Vec3& direction,
                    float far) {
  packet.org_x[lane] = origin.x;
  packet.org_y[lane] = origin.y;
  packet.org_z[lane] = origin.z;
  packet.dir_x[lane] = direction.x;
  packet.dir_y[lane] = direction.y;
  packet.dir_z[lane] = direction.z;
  packet.tfar[lane] = far;
  packet.mask[lane] = ~0U;
}

// When a ray stops at a blended material.
enum class BlendRule {
  kAsMask,    // Where alpha reaches one half.
  kAnyAlpha,  // Wherever alpha is above 0.
  kByChance,  // As often as alpha says, by the ray's seed. In a packet, that is its `id`.
};

// Which instances a ray can meet: see Instance::kMoving.
enum class Among { kAll, kStatic, kMoving };

// What a ray passes through, besides the holes of alpha masks.
struct RayFilter {
  bool skip_glass = false;
  bool skip_hidden_backs = false;  // The backs of materials that are not double-sided.
  BlendRule blend = BlendRule::kAsMask;
  // For a packet: if set, a lane passes blended materials up to this distance. The low four bits of
  // its `id` are its number.
  const float* skip_blended_until = nullptr;
  Among among = Among::kAll;
  const Dissolve* dissolves = nullptr;  // If set, one for each instance.
};

// A scene's triangles in Embree, which reads them in place. Immutable; any thread may trace.
//
// A ray meets nothing if it is not finite, or starts so far away that single precision cannot find
// the scene. Embree would abort on it.
class RayScene {
 public:
  // `mesh` is in host memory, and its arrays must outlive the result.
  static absl::StatusOr<std::unique_ptr<RayScene>> Build(const MeshView& mesh);

  // The same scene at another time. It shares all that does not move with this one, which must
  // outlive it.
  absl::StatusOr<std::unique_ptr<RayScene>> InPose(const MeshView& posed) const;

  // The same scene and pose, with instances that name other meshes or are hidden. A mesh's
  // hierarchy is built at its first use, and kept for all. This scene must outlive the result.
  absl::StatusOr<std::unique_ptr<RayScene>> WithLevels(const MeshView& chosen) const;

  RayScene(const RayScene&) = delete;
  RayScene& operator=(const RayScene&) = delete;
  ~RayScene();

  const MeshView& mesh() const { return mesh_; }

  std::optional<Hit> Intersect(const Ray& ray, RayFilter filter = {}) const;
  bool Occluded(const Ray& ray, RayFilter filter = {}) const;

  // Embree's packet calls. `valid` is aligned to 64 bytes, and holds -1 for each lane to trace.
  // `coherent` says that the rays are near parallel, as a camera's are.
  void Intersect16(const int* valid, RTCRayHit16& rays, bool coherent, RayFilter filter = {}) const;
  void Occluded16(const int* valid, RTCRay16& rays, RayFilter filter = {}) const;

  // The instance that a lane hit, or RTC_INVALID_GEOMETRY_ID.
  static uint32_t InstanceOf(const RTCHit16& hit, uint32_t lane) {
    return hit.instID[0][lane] != RTC_INVALID_GEOMETRY_ID ? hit.instID[0][lane] : hit.geomID[lane];
  }

 private:
  using SceneHandle = std::shared_ptr<RTCSceneTy>;
  struct LevelPrototypes;

  explicit RayScene(const MeshView& mesh);

  bool CanTrace(const Ray& ray) const;
  void KeepTraceable(const int* valid, const RTCRay16& rays, int* kept) const;

  SceneHandle NewScene(RTCBuildQuality quality) const;
  void AttachMesh(RTCScene scene, uint32_t mesh, uint32_t id) const;
  SceneHandle NewPrototype(uint32_t mesh, RTCBuildQuality quality) const;
  void AttachInstance(RTCScene scene, RTCScene prototype, uint32_t id) const;
  bool IsSpeck(const Instance& instance) const;
  // Of the moving instances or of the others; null if there are none.
  SceneHandle Gather(bool moving);
  template <class Trace>
  void ForEachScene(const RayFilter& filter, bool coherent, Trace trace) const;

  MeshView mesh_;
  float reach_;  // The most that a ray's coordinates add up to.
  std::shared_ptr<RTCDeviceTy> device_;
  std::vector<SceneHandle> prototypes_;  // For each mesh that is placed by a transform.
  std::shared_ptr<LevelPrototypes> level_prototypes_;
  SceneHandle static_;
  SceneHandle moving_;
};

}  // namespace afar
