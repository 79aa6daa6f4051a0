#include "renderer/trace/ray_scene.h"

#include <absl/strings/str_cat.h>

#include <mutex>

#include "common/status.h"
#include "renderer/base/random.h"
#include "renderer/scene/dissolve.h"
#include "renderer/scene/surface.h"

namespace afar {
namespace {

// Of a ray's coordinates, in an instance's space too. Embree's own limit is a little higher.
constexpr float kMaxCoordinate = 4e17f;

// Embree hands the filters a pointer to the first member.
struct TraceContext {
  RTCIntersectContext embree;
  const MeshView* scene;
  RayFilter filter;
};

const TraceContext& ContextOf(const RTCFilterFunctionNArguments* args) {
  return *reinterpret_cast<const TraceContext*>(args->context);
}

const Mesh& MeshOf(const RTCFilterFunctionNArguments* args) {
  return *static_cast<const Mesh*>(args->geometryUserPtr);
}

uint32_t InstanceHit(const RTCFilterFunctionNArguments* args, uint32_t i) {
  const uint32_t placed = RTCHitN_instID(args->hit, args->N, i, 0);
  return placed == RTC_INVALID_GEOMETRY_ID ? RTCHitN_geomID(args->hit, args->N, i) : placed;
}

// The least alpha at which ray `i` stops.
float BlendThreshold(const RTCFilterFunctionNArguments* args, uint32_t i, float cutoff) {
  const RayFilter& filter = ContextOf(args).filter;
  const uint32_t n = args->N;
  const uint32_t seed = RTCRayN_id(args->ray, n, i);
  if (filter.skip_blended_until != nullptr &&
      RTCRayN_tfar(args->ray, n, i) <= filter.skip_blended_until[seed % 16]) {
    return kInfinity;
  }
  constexpr float kFaintest = 0.5f / 255;
  if (filter.blend == BlendRule::kAsMask) return cutoff;
  if (filter.blend == BlendRule::kAnyAlpha) return kFaintest;
  // The hierarchy may offer a triangle twice, and must get the same answer.
  const uint32_t instance = InstanceHit(args, i);
  return 1 - UnitFromBits(Hash(seed ^ Hash(instance + Hash(RTCHitN_primID(args->hit, n, i)))));
}

void RejectHoles(const RTCFilterFunctionNArguments* args) {
  const MeshView& scene = *ContextOf(args).scene;
  const Mesh& mesh = MeshOf(args);
  const Material& material = scene.materials[mesh.material];
  const Instance untransformed = {.mesh = static_cast<uint32_t>(&mesh - scene.meshes.data),
                                  .flags = Instance::kInWorldSpace};
  for (uint32_t i = 0; i < args->N; ++i) {
    if (args->valid[i] == 0) continue;
    const Corners<float> corners =
        FetchCorners<float>(scene, untransformed, RTCHitN_primID(args->hit, args->N, i), true);
    const Vec2 weights = {RTCHitN_u(args->hit, args->N, i), RTCHitN_v(args->hit, args->N, i)};
    const float threshold = material.Has(Material::kAlphaBlend)
                                ? BlendThreshold(args, i, material.alpha_cutoff)
                                : material.alpha_cutoff;
    if (!(AlphaAt(scene, mesh, corners, weights) >= threshold)) args->valid[i] = 0;
  }
}

// Inside an instance, the ray and the normal are both in object space.
bool HitsBack(const RTCFilterFunctionNArguments* args, uint32_t i) {
  const uint32_t n = args->N;
  return RTCRayN_dir_x(args->ray, n, i) * RTCHitN_Ng_x(args->hit, n, i) +
             RTCRayN_dir_y(args->ray, n, i) * RTCHitN_Ng_y(args->hit, n, i) +
             RTCRayN_dir_z(args->ray, n, i) * RTCHitN_Ng_z(args->hit, n, i) >
         0;
}

bool IsDissolved(const RTCFilterFunctionNArguments* args, uint32_t i) {
  const TraceContext& context = ContextOf(args);
  if (context.filter.dissolves == nullptr) return false;
  const uint32_t n = args->N;
  return !context.filter.dissolves[InstanceHit(args, i)].Keeps(
      context.scene->triangles[MeshOf(args).first_triangle + RTCHitN_primID(args->hit, n, i)],
      Vec2{RTCHitN_u(args->hit, n, i), RTCHitN_v(args->hit, n, i)});
}

void ApplyRayFilter(const RTCFilterFunctionNArguments* args) {
  const TraceContext& context = ContextOf(args);
  const Material& material = context.scene->materials[MeshOf(args).material];
  const bool skip_all = context.filter.skip_glass && material.IsGlass();
  const bool skip_backs = context.filter.skip_hidden_backs && !material.Has(Material::kDoubleSided);
  if (!skip_all && !skip_backs && context.filter.dissolves == nullptr) return;
  for (uint32_t i = 0; i < args->N; ++i) {
    if (args->valid[i] == 0) continue;
    if (skip_all || (skip_backs && HitsBack(args, i)) || IsDissolved(args, i)) args->valid[i] = 0;
  }
}

RTCRay ToEmbree(const Ray& ray) {
  return {.org_x = ray.origin.x,
          .org_y = ray.origin.y,
          .org_z = ray.origin.z,
          .tnear = ray.near,
          .dir_x = ray.direction.x,
          .dir_y = ray.direction.y,
          .dir_z = ray.direction.z,
          .tfar = ray.far,
          .mask = ~0U,
          .id = ray.seed};
}

void Attach(RTCScene scene, RTCGeometry geometry, uint32_t id) {
  rtcCommitGeometry(geometry);
  rtcAttachGeometryByID(scene, geometry, id);
  rtcReleaseGeometry(geometry);
}

// No entry of the transform's inverse is larger.
float InverseScale(const Transform& t) {
  const Vec3 cofactors = Max(Max(Abs(Cross(t.x, t.y)), Abs(Cross(t.y, t.z))), Abs(Cross(t.z, t.x)));
  return MaxComponent(cofactors) / Abs(t.Determinant());
}

absl::Status EmbreeStatus(RTCDevice device) {
  const RTCError error = rtcGetDeviceError(device);
  if (error == RTC_ERROR_NONE) return absl::OkStatus();
  if (error == RTC_ERROR_OUT_OF_MEMORY) {
    return absl::ResourceExhaustedError("out of memory for the ray-tracing hierarchy");
  }
  return absl::InternalError(absl::StrCat("Embree failed with error ", error));
}

}  // namespace

struct RayScene::LevelPrototypes {
  std::mutex mutex;
  std::vector<SceneHandle> of_mesh;  // Of those that do not deform.
};

absl::StatusOr<std::unique_ptr<RayScene>> RayScene::Build(const MeshView& mesh) {
  RTCDevice device = rtcNewDevice("frequency_level=simd512");
  if (device == nullptr) return EmbreeStatus(nullptr);
  std::unique_ptr<RayScene> rays(new RayScene(mesh));
  rays->device_ = {device, rtcReleaseDevice};
  rays->prototypes_.resize(mesh.meshes.size);
  rays->level_prototypes_ = std::make_shared<LevelPrototypes>();
  rays->static_ = rays->Gather(/*moving=*/false);
  rays->moving_ = rays->Gather(/*moving=*/true);
  AFAR_RETURN_IF_ERROR(EmbreeStatus(device));
  return rays;
}

absl::StatusOr<std::unique_ptr<RayScene>> RayScene::InPose(const MeshView& posed) const {
  std::unique_ptr<RayScene> rays(new RayScene(posed));
  rays->device_ = device_;
  rays->prototypes_ = prototypes_;
  rays->level_prototypes_ = level_prototypes_;
  rays->static_ = static_;
  rays->moving_ = rays->Gather(/*moving=*/true);
  AFAR_RETURN_IF_ERROR(EmbreeStatus(device_.get()));
  return rays;
}

// Every instance gets a transform, so that only the small top hierarchy is new in each frame.
absl::StatusOr<std::unique_ptr<RayScene>> RayScene::WithLevels(const MeshView& chosen) const {
  std::unique_ptr<RayScene> rays(new RayScene(chosen));
  rays->device_ = device_;
  rays->static_ = NewScene(RTC_BUILD_QUALITY_LOW);
  const std::lock_guard lock(level_prototypes_->mutex);
  level_prototypes_->of_mesh.resize(chosen.meshes.size);
  for (uint32_t id = 0; id < chosen.instances.size; ++id) {
    const Instance& instance = chosen.instances[id];
    if (instance.Has(Instance::kHidden) || IsSpeck(instance)) continue;
    SceneHandle of_pose;
    const bool deforms = chosen.MeshOf(instance).Has(Mesh::kDeforms);
    SceneHandle& prototype = deforms ? of_pose : level_prototypes_->of_mesh[instance.mesh];
    if (prototype == nullptr && !deforms) prototype = prototypes_[instance.mesh];
    if (prototype == nullptr) {
      SceneHandle built = rays->NewPrototype(
          instance.mesh, deforms ? RTC_BUILD_QUALITY_LOW : RTC_BUILD_QUALITY_MEDIUM);
      AFAR_RETURN_IF_ERROR(EmbreeStatus(device_.get()));
      prototype = std::move(built);
    }
    rays->AttachInstance(rays->static_.get(), prototype.get(), id);
  }
  rtcCommitScene(rays->static_.get());
  AFAR_RETURN_IF_ERROR(EmbreeStatus(device_.get()));
  return rays;
}

RayScene::RayScene(const MeshView& mesh)
    : mesh_(mesh),
      reach_(Max(1e5f * MaxComponent(Max(Abs(mesh.bounds.min), Abs(mesh.bounds.max))), 1e7f)) {}

RayScene::~RayScene() = default;

RayScene::SceneHandle RayScene::NewScene(RTCBuildQuality quality) const {
  RTCScene scene = rtcNewScene(device_.get());
  // Robust: no ray slips between two triangles that share an edge.
  rtcSetSceneFlags(scene, RTC_SCENE_FLAG_ROBUST | RTC_SCENE_FLAG_CONTEXT_FILTER_FUNCTION);
  rtcSetSceneBuildQuality(scene, quality);
  return {scene, rtcReleaseScene};
}

void RayScene::AttachMesh(RTCScene scene, uint32_t mesh_number, uint32_t id) const {
  const Mesh& mesh = mesh_.meshes[mesh_number];
  RTCGeometry geometry = rtcNewGeometry(device_.get(), RTC_GEOMETRY_TYPE_TRIANGLE);
  rtcSetSharedGeometryBuffer(geometry, RTC_BUFFER_TYPE_VERTEX, 0, RTC_FORMAT_FLOAT3,
                             mesh_.VerticesOf(mesh), 0, sizeof(Vertex), mesh.vertex_count);
  rtcSetSharedGeometryBuffer(geometry, RTC_BUFFER_TYPE_INDEX, 0, RTC_FORMAT_UINT3,
                             &mesh_.triangles[mesh.first_triangle], 0, sizeof(Triangle),
                             mesh.triangle_count);
  rtcSetGeometryUserData(geometry, const_cast<Mesh*>(&mesh));
  if (mesh_.materials[mesh.material].HasHoles()) {
    rtcSetGeometryIntersectFilterFunction(geometry, RejectHoles);
    rtcSetGeometryOccludedFilterFunction(geometry, RejectHoles);
  }
  Attach(scene, geometry, id);
}

RayScene::SceneHandle RayScene::NewPrototype(uint32_t mesh, RTCBuildQuality quality) const {
  SceneHandle prototype = NewScene(quality);
  AttachMesh(prototype.get(), mesh, 0);
  rtcCommitScene(prototype.get());
  return prototype;
}

void RayScene::AttachInstance(RTCScene scene, RTCScene prototype, uint32_t id) const {
  RTCGeometry geometry = rtcNewGeometry(device_.get(), RTC_GEOMETRY_TYPE_INSTANCE);
  rtcSetGeometryInstancedScene(geometry, prototype);
  rtcSetGeometryTransform(geometry, 0, RTC_FORMAT_FLOAT3X4_COLUMN_MAJOR,
                          &mesh_.instances[id].world_from_object);
  Attach(scene, geometry, id);
}

// It is so small beside the scene that a ray would be out of range in its space.
bool RayScene::IsSpeck(const Instance& instance) const {
  return !(InverseScale(instance.world_from_object) * reach_ < kMaxCoordinate);
}

// Meshes in world space share the top hierarchy, which is much quicker than one of their own.
RayScene::SceneHandle RayScene::Gather(bool moving) {
  const RTCBuildQuality quality = moving ? RTC_BUILD_QUALITY_MEDIUM : RTC_BUILD_QUALITY_HIGH;
  SceneHandle scene;
  for (uint32_t id = 0; id < mesh_.instances.size; ++id) {
    const Instance& instance = mesh_.instances[id];
    if (instance.Has(Instance::kMoving) != moving || instance.Has(Instance::kHidden)) continue;
    if (scene == nullptr) scene = NewScene(quality);
    if (instance.Has(Instance::kInWorldSpace)) {
      AttachMesh(scene.get(), instance.mesh, id);
      continue;
    }
    if (IsSpeck(instance)) continue;
    SceneHandle& prototype = prototypes_[instance.mesh];
    if (prototype == nullptr || mesh_.MeshOf(instance).Has(Mesh::kDeforms)) {
      prototype = NewPrototype(instance.mesh, quality);
    }
    AttachInstance(scene.get(), prototype.get(), id);
  }
  if (scene != nullptr) rtcCommitScene(scene.get());
  return scene;
}

// A ray keeps its nearest hit from one scene to the next, and an occluded one is not traced again.
template <class Trace>
void RayScene::ForEachScene(const RayFilter& filter, bool coherent, Trace trace) const {
  TraceContext context = {.scene = &mesh_, .filter = filter};
  rtcInitIntersectContext(&context.embree);
  if (coherent) context.embree.flags = RTC_INTERSECT_CONTEXT_FLAG_COHERENT;
  if (filter.skip_glass || filter.skip_hidden_backs || filter.dissolves != nullptr) {
    context.embree.filter = ApplyRayFilter;
  }
  if (static_ != nullptr && filter.among != Among::kMoving) trace(static_.get(), &context.embree);
  if (moving_ != nullptr && filter.among != Among::kStatic) trace(moving_.get(), &context.embree);
}

inline bool RayScene::CanTrace(const Ray& ray) const {
  const Vec3 size = Abs(ray.origin) + Abs(ray.direction);
  return size.x + size.y + size.z < reach_ && ray.near >= 0 && ray.far >= ray.near;
}

// Without branches, so that it vectorises.
inline void RayScene::KeepTraceable(const int* valid, const RTCRay16& rays, int* kept) const {
  for (int i = 0; i < 16; ++i) {
    const float size = Abs(rays.org_x[i]) + Abs(rays.org_y[i]) + Abs(rays.org_z[i]) +
                       Abs(rays.dir_x[i]) + Abs(rays.dir_y[i]) + Abs(rays.dir_z[i]);
    kept[i] = valid[i] & -static_cast<int>(size < reach_) & -static_cast<int>(rays.tfar[i] >= 0);
  }
}

std::optional<Hit> RayScene::Intersect(const Ray& ray, RayFilter filter) const {
  if (!CanTrace(ray)) return std::nullopt;
  RTCRayHit query = {ToEmbree(ray),
                     {.geomID = RTC_INVALID_GEOMETRY_ID, .instID = {RTC_INVALID_GEOMETRY_ID}}};
  ForEachScene(filter, /*coherent=*/false,
               [&](RTCScene scene, auto* context) { rtcIntersect1(scene, context, &query); });
  const RTCHit& hit = query.hit;
  if (hit.geomID == RTC_INVALID_GEOMETRY_ID) return std::nullopt;
  return Hit{.distance = query.ray.tfar,
             .instance = hit.instID[0] != RTC_INVALID_GEOMETRY_ID ? hit.instID[0] : hit.geomID,
             .triangle = hit.primID,
             .weights = {hit.u, hit.v}};
}

bool RayScene::Occluded(const Ray& ray, RayFilter filter) const {
  if (!CanTrace(ray)) return false;
  RTCRay query = ToEmbree(ray);
  ForEachScene(filter, /*coherent=*/false,
               [&](RTCScene scene, auto* context) { rtcOccluded1(scene, context, &query); });
  return query.tfar == -kInfinity;
}

void RayScene::Intersect16(const int* valid, RTCRayHit16& rays, bool coherent,
                           RayFilter filter) const {
  alignas(64) int kept[16];
  KeepTraceable(valid, rays.ray, kept);
  ForEachScene(filter, coherent,
               [&](RTCScene scene, auto* context) { rtcIntersect16(kept, scene, context, &rays); });
}

// Never coherent: in Debian 12's Embree that path is miscompiled for AVX-512, and can loop for
// ever.
void RayScene::Occluded16(const int* valid, RTCRay16& rays, RayFilter filter) const {
  alignas(64) int kept[16];
  KeepTraceable(valid, rays, kept);
  ForEachScene(filter, /*coherent=*/false,
               [&](RTCScene scene, auto* context) { rtcOccluded16(kept, scene, context, &rays); });
}

}  // namespace afar
