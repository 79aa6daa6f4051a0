#include "tests/bench/frame/embree_floor.h"

#include <algorithm>

#include "renderer/base/parallel.h"

namespace afar {
namespace {

template <uint32_t kLanes, class Packet, class Intersect>
void TracePackets(RTCScene scene, const Camera& camera, const PixelGrid& grid,
                  Intersect intersect) {
  ParallelFor(grid.ItemCount(), 1024, [&](size_t begin, size_t end) {
    alignas(64) int valid[kLanes];
    std::ranges::fill(valid, -1);
    RTCIntersectContext context;
    rtcInitIntersectContext(&context);
    context.flags = RTC_INTERSECT_CONTEXT_FLAG_COHERENT;
    Packet packet = {};
    for (size_t first = begin; first < end; first += kLanes) {
      const Vec2Of<uint32_t> corner = grid.Pixel<float>(first);
      for (uint32_t lane = 0; lane < kLanes; ++lane) {
        const auto [origin, direction] = camera.RayAt(ToFloat(corner.x + lane % kBlockSide),
                                                      ToFloat(corner.y + lane / kBlockSide));
        packet.ray.org_x[lane] = origin.x;
        packet.ray.org_y[lane] = origin.y;
        packet.ray.org_z[lane] = origin.z;
        packet.ray.dir_x[lane] = direction.x;
        packet.ray.dir_y[lane] = direction.y;
        packet.ray.dir_z[lane] = direction.z;
        packet.ray.tfar[lane] = kInfinity;
        packet.ray.mask[lane] = ~0U;
        packet.hit.geomID[lane] = RTC_INVALID_GEOMETRY_ID;
      }
      intersect(valid, scene, &context, &packet);
    }
  });
}

}  // namespace

EmbreeFloor::EmbreeFloor(const MeshView& mesh)
    : device_(rtcNewDevice(nullptr), rtcReleaseDevice),
      scene_(rtcNewScene(device_.get()), rtcReleaseScene) {
  rtcSetSceneBuildQuality(scene_.get(), RTC_BUILD_QUALITY_HIGH);
  for (const Instance& instance : mesh.instances) {
    const Mesh& part = mesh.MeshOf(instance);
    RTCGeometry geometry = rtcNewGeometry(device_.get(), RTC_GEOMETRY_TYPE_TRIANGLE);
    auto* points = static_cast<Vec3*>(rtcSetNewGeometryBuffer(
        geometry, RTC_BUFFER_TYPE_VERTEX, 0, RTC_FORMAT_FLOAT3, sizeof(Vec3), part.vertex_count));
    for (uint32_t i = 0; i < part.vertex_count; ++i) {
      points[i] = instance.world_from_object.Point(mesh.VerticesOf(part)[i].position);
    }
    std::copy_n(&mesh.triangles[part.first_triangle], part.triangle_count,
                static_cast<Triangle*>(rtcSetNewGeometryBuffer(geometry, RTC_BUFFER_TYPE_INDEX, 0,
                                                               RTC_FORMAT_UINT3, sizeof(Triangle),
                                                               part.triangle_count)));
    rtcCommitGeometry(geometry);
    rtcAttachGeometry(scene_.get(), geometry);
    rtcReleaseGeometry(geometry);
  }
  rtcCommitScene(scene_.get());
}

void EmbreeFloor::Trace(const Camera& camera, const PixelGrid& grid) const {
  if (rtcGetDeviceProperty(device_.get(), RTC_DEVICE_PROPERTY_NATIVE_RAY16_SUPPORTED) != 0) {
    TracePackets<16, RTCRayHit16>(scene_.get(), camera, grid, rtcIntersect16);
  } else {
    TracePackets<8, RTCRayHit8>(scene_.get(), camera, grid, rtcIntersect8);
  }
}

}  // namespace afar
