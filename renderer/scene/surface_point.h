#pragma once

#include "renderer/base/color.h"
#include "renderer/scene/mesh.h"

// From a point on a triangle to the geometry there. Live modes run this on wide lanes; the path
// tracer and the builders run the same code on one.

namespace afar {

// A triangle in each lane, all of one instance, with positions in world space.
template <class F>
struct Corners {
  Vec3Of<F> position[3];
  Vec2Of<F> uv[3];
  Vec2Of<F> second_uv[3];  // Only for a mesh that has them.
  UintOf<F> normal[3];
  UintOf<F> tangent[3];
  UintOf<F> color[3];
};

// Fetches `triangle` of the instance's mesh for the `active` lanes. The others get some triangle.
template <class F>
AFAR_HD Corners<F> FetchCorners(const MeshView& scene, const Instance& instance, UintOf<F> triangle,
                                MaskOf<F> active) {
  using U = UintOf<F>;
  const Mesh& mesh = scene.MeshOf(instance);
  const Vertex* vertices = scene.VerticesOf(mesh);
  const Triangle* triangles = &scene.triangles[mesh.first_triangle];
  Corners<F> corners;
  const auto each_corner = [&](uint32_t one, auto take) AFAR_INLINE_LAMBDA {
    take(0, triangles[one].corners[0]);
    take(1, triangles[one].corners[1]);
    take(2, triangles[one].corners[2]);
  };
  const uint32_t leader = FirstActive(triangle, active);
  each_corner(leader, [&](int i, uint32_t index) AFAR_INLINE_LAMBDA {
    corners.position[i] = Splat<F>(vertices[index].position);
    corners.uv[i] = corners.second_uv[i] = Splat<F>(vertices[index].uv);
    corners.normal[i] = vertices[index].normal;
    corners.tangent[i] = vertices[index].tangent;
    corners.color[i] = vertices[index].color;
  });
  const auto merge = [&](uint32_t one, MaskOf<F> lanes) AFAR_INLINE_LAMBDA {
    each_corner(one, [&](int i, uint32_t index) AFAR_INLINE_LAMBDA {
      const Vertex& vertex = vertices[index];
      corners.position[i] = Select(lanes, Splat<F>(vertex.position), corners.position[i]);
      corners.uv[i] = Select(lanes, Splat<F>(vertex.uv), corners.uv[i]);
      corners.normal[i] = Select(lanes, U(vertex.normal), corners.normal[i]);
      corners.tangent[i] = Select(lanes, U(vertex.tangent), corners.tangent[i]);
      corners.color[i] = Select(lanes, U(vertex.color), corners.color[i]);
    });
  };
  ForEachDistinct(triangle, active && triangle != leader, merge);
  if (mesh.Has(Mesh::kHasSecondUvs)) {
    ForEachDistinct(triangle, active, [&](uint32_t one, MaskOf<F> lanes) AFAR_INLINE_LAMBDA {
      each_corner(one, [&](int i, uint32_t index) AFAR_INLINE_LAMBDA {
        const Vec2& uv = scene.second_uvs[mesh.first_second_uv + index];
        corners.second_uv[i] = Select(lanes, Splat<F>(uv), corners.second_uv[i]);
      });
    });
  }
  if (!instance.Has(Instance::kInWorldSpace)) {
    for (Vec3Of<F>& position : corners.position) {
      position = instance.world_from_object.Point(position);
    }
  }
  return corners;
}

// The value between three corners. `weights` are those of the second and third, as Embree's u, v.
template <class T, class F>
AFAR_HD T Blend(const T& a, const T& b, const T& c, const Vec2Of<F>& weights) {
  return a + (b - a) * weights.x + (c - a) * weights.y;
}

// The geometry at a point, in world space, for the triangle's front.
template <class F>
struct SurfacePoint {
  Vec3Of<F> geometric_normal;
  Vec3Of<F> normal;
  Vec3Of<F> tangent;  // Only for a material with a normal map; of any length.
  F bitangent_sign;
  Vec2Of<F> uv;
  Vec2Of<F> second_uv;
  Vec3Of<F> color;
  F alpha;
  float thickness_scale;
};

template <class F>
AFAR_HD F VertexAlpha(const Mesh& mesh, const Corners<F>& corners, const Vec2Of<F>& weights) {
  if (!mesh.Has(Mesh::kHasColors)) return 1.0f;
  return Blend(UnpackUnorm<8>(corners.color[0] >> 24U), UnpackUnorm<8>(corners.color[1] >> 24U),
               UnpackUnorm<8>(corners.color[2] >> 24U), weights);
}

// The direction in which the map's u grows across the triangle. The bitangent points towards -v.
template <class F>
AFAR_HD void DeriveTangent(const Mesh& mesh, const TextureUse& map, const Corners<F>& corners,
                           SurfacePoint<F>& point) {
  const bool second = map.uv_set != 0 && mesh.Has(Mesh::kHasSecondUvs);
  const auto step = [&](int i) AFAR_INLINE_LAMBDA {
    return map.Step(second ? corners.second_uv[i] - corners.second_uv[0]
                           : corners.uv[i] - corners.uv[0]);
  };
  const Vec2Of<F> step1 = step(1);
  const Vec2Of<F> step2 = step(2);
  const F orientation = CopySign(F(1.0f), step1.x * step2.y - step1.y * step2.x);
  point.tangent = ((corners.position[1] - corners.position[0]) * step2.y -
                   (corners.position[2] - corners.position[0]) * step1.y) *
                  orientation;
  point.bitangent_sign = -orientation;
}

template <class F>
AFAR_HD SurfacePoint<F> Interpolate(const MeshView& scene, const Instance& instance,
                                    const Corners<F>& corners, const Vec2Of<F>& weights) {
  const Mesh& mesh = scene.MeshOf(instance);
  const bool placed = !instance.Has(Instance::kInWorldSpace);
  const float winding = instance.Has(Instance::kMirrored) ? -1.0f : 1.0f;

  // Zeroing all of it would be a slow string store.
  SurfacePoint<F> point;
  point.tangent = Uniform3(F(0.0f));
  point.bitangent_sign = 0.0f;
  point.thickness_scale = instance.thickness_scale;
  point.normal = point.geometric_normal =
      Normalize(Cross(corners.position[1] - corners.position[0],
                      corners.position[2] - corners.position[0])) *
      winding;
  point.uv = point.second_uv = Blend(corners.uv[0], corners.uv[1], corners.uv[2], weights);
  if (mesh.Has(Mesh::kHasSecondUvs)) {
    point.second_uv =
        Blend(corners.second_uv[0], corners.second_uv[1], corners.second_uv[2], weights);
  }
  if (mesh.Has(Mesh::kHasNormals)) {
    const Vec3Of<F> normal =
        Blend(UnpackDirection(corners.normal[0]), UnpackDirection(corners.normal[1]),
              UnpackDirection(corners.normal[2]), weights);
    point.normal =
        Normalize(placed ? instance.world_from_object.ForNormals().Direction(normal) : normal);
  }
  point.color = Uniform3(F(1.0f));
  point.alpha = VertexAlpha(mesh, corners, weights);
  if (mesh.Has(Mesh::kHasColors)) {
    point.color = Blend(LinearFromSrgb(UnpackRgb8(corners.color[0])),
                        LinearFromSrgb(UnpackRgb8(corners.color[1])),
                        LinearFromSrgb(UnpackRgb8(corners.color[2])), weights);
  }

  const Material& material = scene.materials[mesh.material];
  const TextureUse& map =
      material.normal_texture.IsSet() ? material.normal_texture : material.clearcoat_normal_texture;
  if (!map.IsSet()) return point;
  if (mesh.Has(Mesh::kHasTangents)) {
    point.tangent =
        Blend(UnpackDirection<15>(corners.tangent[0]), UnpackDirection<15>(corners.tangent[1]),
              UnpackDirection<15>(corners.tangent[2]), weights);
    if (placed) point.tangent = instance.world_from_object.Direction(point.tangent);
    point.bitangent_sign = CopySign(F(1.0f), FloatFromBits(corners.tangent[0]));
  } else {
    DeriveTangent(mesh, map, corners, point);
  }
  point.bitangent_sign = point.bitangent_sign * winding;
  return point;
}

}  // namespace afar
