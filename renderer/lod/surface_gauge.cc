#include "renderer/lod/surface_gauge.h"

#include <algorithm>

#include "common/status.h"
#include "renderer/base/random.h"

namespace afar::lod {
namespace {

float SquaredDistanceToEdge(const Vec3& point, const Vec3& a, const Vec3& b) {
  const Vec3 edge = b - a;
  const Vec3 off = point - a - edge * Saturate(Dot(point - a, edge) / Dot(edge, edge));
  return Dot(off, off);
}

float DistanceToTriangle(const Vec3& point, const Vec3& a, const Vec3& b, const Vec3& c) {
  const Vec3 normal = Normalize(Cross(b - a, c - a));
  const auto is_inside = [&](const Vec3& from, const Vec3& to) {
    return Dot(Cross(to - from, point - from), normal) > 0;
  };
  if (is_inside(a, b) && is_inside(b, c) && is_inside(c, a)) {
    return Abs(Dot(point - a, normal));
  }
  return Sqrt(Min(Min(SquaredDistanceToEdge(point, a, b), SquaredDistanceToEdge(point, b, c)),
                  SquaredDistanceToEdge(point, c, a)));
}

struct Search {
  const TriangleList& triangles;
  Vec3 point;
  float enough;  // The search may stop at anything this near.
  float nearest = kInfinity;
};

bool VisitTriangle(RTCPointQueryFunctionArguments* args) {
  Search& search = *static_cast<Search*>(args->userPtr);
  const TriangleList& list = search.triangles;
  const float distance =
      DistanceToTriangle(search.point, list.Corner(args->primID, 0), list.Corner(args->primID, 1),
                         list.Corner(args->primID, 2));
  if (!(distance < search.nearest)) return false;
  search.nearest = distance;
  // With room for rounding, so that the order of the visits cannot matter.
  const float rounding = 1e-3f * distance + 1e-6f * MaxComponent(Abs(search.point));
  args->query->radius = distance <= search.enough ? 0 : distance + rounding;
  return true;
}

// The greater of `so_far` and the distance from the farthest sample of `from`. Samples go by the
// triangles' numbers, not their areas, since small ones mark the detail.
float Farthest(const TriangleList& from, const SurfaceGauge::Shape& to, uint32_t samples,
               float so_far) {
  for (uint32_t i = 0; i < samples; ++i) {
    const size_t triangle = from.size() * i / samples;
    Vec2 weights = EvenPoint(i);
    if (weights.x + weights.y > 1) weights = Vec2{1, 1} - weights;
    const Vec3& a = from.Corner(triangle, 0);
    const Vec3 point = i % 2 == 0 ? from.Corner(triangle, i % 3)
                                  : a + (from.Corner(triangle, 1) - a) * weights.x +
                                        (from.Corner(triangle, 2) - a) * weights.y;
    Search search = {to.triangles, point, so_far};
    RTCPointQuery query = {point.x, point.y, point.z, 0, kInfinity};
    RTCPointQueryContext context;
    rtcInitPointQueryContext(&context);
    rtcPointQuery(to.scene.get(), &query, &context, VisitTriangle, &search);
    if (IsFinite(search.nearest)) so_far = Max(so_far, search.nearest);
  }
  return so_far;
}

absl::Status Failure() {
  return absl::ResourceExhaustedError("out of memory for measuring the levels of detail");
}

}  // namespace

absl::StatusOr<SurfaceGauge> SurfaceGauge::Create() {
  RTCDevice device = rtcNewDevice(nullptr);
  if (device == nullptr) return Failure();
  SurfaceGauge gauge;
  gauge.device_ = {device, rtcReleaseDevice};
  return gauge;
}

absl::StatusOr<SurfaceGauge::Shape> SurfaceGauge::Prepare(const TriangleList& triangles) const {
  const std::shared_ptr<RTCGeometryTy> geometry = {
      rtcNewGeometry(device_.get(), RTC_GEOMETRY_TYPE_TRIANGLE), rtcReleaseGeometry};
  // A copy, since Embree reads a little past the last position.
  auto* positions = static_cast<Vec3*>(
      rtcSetNewGeometryBuffer(geometry.get(), RTC_BUFFER_TYPE_VERTEX, 0, RTC_FORMAT_FLOAT3,
                              sizeof(Vec3), triangles.positions.size()));
  if (positions == nullptr) return Failure();
  std::ranges::copy(triangles.positions, positions);
  rtcSetSharedGeometryBuffer(geometry.get(), RTC_BUFFER_TYPE_INDEX, 0, RTC_FORMAT_UINT3,
                             triangles.indices.data(), 0, 3 * sizeof(uint32_t), triangles.size());
  rtcCommitGeometry(geometry.get());

  Shape shape = {triangles, {rtcNewScene(device_.get()), rtcReleaseScene}};
  rtcSetSceneBuildQuality(shape.scene.get(), RTC_BUILD_QUALITY_LOW);
  rtcAttachGeometry(shape.scene.get(), geometry.get());
  rtcCommitScene(shape.scene.get());
  if (rtcGetDeviceError(device_.get()) != RTC_ERROR_NONE) return Failure();
  return shape;
}

absl::StatusOr<float> SurfaceGauge::Distance(const Shape& fine, const TriangleList& coarse) const {
  AFAR_ASSIGN_OR_RETURN(const Shape other, Prepare(coarse));
  const size_t most = std::max(fine.triangles.size(), coarse.size());
  const auto samples = static_cast<uint32_t>(std::clamp<size_t>(most / 4, 128, 4096));
  return Farthest(coarse, fine, samples, Farthest(fine.triangles, other, samples, 0));
}

}  // namespace afar::lod
