#pragma once

#include "renderer/scene/surface.h"

// EvaluateMaterial() in steps, for the commonest kind of material: one with no extras, and no
// textures but a base colour and perhaps a finish and normals that lie just like it. One search for
// texels then serves all three.

namespace afar {

AFAR_HD bool LieAlike(const MeshView& scene, const TextureUse& a, const TextureUse& b) {
  const Texture& first = scene.textures[a.texture];
  const Texture& second = scene.textures[b.texture];
  const auto same = [](Vec2 x, Vec2 y) AFAR_INLINE_LAMBDA { return x.x == y.x && x.y == y.y; };
  return a.uv_set == b.uv_set && same(a.u_axis, b.u_axis) && same(a.v_axis, b.v_axis) &&
         same(a.offset, b.offset) && first.width == second.width && first.height == second.height &&
         first.levels == second.levels && first.wrap_u == second.wrap_u &&
         first.wrap_v == second.wrap_v && first.filter == second.filter;
}

// The textures of a plain material. The texels of one that it lacks are null.
struct PlainTextures {
  // All null if the material is not plain.
  AFAR_HD static PlainTextures Of(const MeshView& scene, const Material& m) {
    const TextureUse& color = m.base_color_texture;
    if (!color.IsSet() || color.uv_set != 0 || m.HasExtras() || m.Has(Material::kUnlit) ||
        m.occlusion_texture.IsSet() || m.emission_texture.IsSet() || m.specular_texture.IsSet() ||
        scene.textures[color.texture].filter != Filter::kLinear) {
      return {};
    }
    PlainTextures plain = {.log2_scale = color.Log2Scale()};
    const TextureUse* uses[3] = {&color, &m.metallic_roughness_texture, &m.normal_texture};
    for (int i = 0; i < 3; ++i) {
      if (!uses[i]->IsSet()) continue;
      if (!LieAlike(scene, color, *uses[i])) return {};
      plain.texels[i] = scene.texels.data + scene.textures[uses[i]->texture].first_texel;
    }
    return plain;
  }

  AFAR_HD bool IsPlain() const { return texels[0] != nullptr; }

  const uint32_t* texels[3] = {};  // Base colour, finish and normals.
  float log2_scale = 0;
};

// The steps, in order, and what lies between them.
template <class F>
struct PlainReading {
  AFAR_HD void Locate(const MeshView& scene, const Material& material, const PlainTextures& plain,
                      const Vec2Of<F>& uv, F log2_footprint) {
    const TextureUse& use = material.base_color_texture;
    place =
        LocateTexels(scene.textures[use.texture], use.Point(uv), log2_footprint + plain.log2_scale);
  }

  AFAR_HD void Prefetch(const PlainTextures& plain) const {
#ifndef __CUDACC__
    uint32_t upper[kLaneCount<F>];
    uint32_t lower[kLaneCount<F>];
    Store(place.index, upper);
    Store(place.index + place.stride, lower);
    for (const uint32_t* texels : plain.texels) {
      if (texels == nullptr) continue;
#pragma GCC unroll 16
      for (uint32_t lane = 0; lane < kLaneCount<F>; ++lane) {
        __builtin_prefetch(texels + upper[lane]);
        __builtin_prefetch(texels + lower[lane]);
      }
    }
#endif
  }

  AFAR_HD void Fetch(const PlainTextures& plain) {
    for (int i = 0; i < 3; ++i) {
      if (plain.texels[i] == nullptr) continue;
      GatherPair(plain.texels[i], place.index, corners[i][0], corners[i][1]);
      GatherPair(plain.texels[i], place.index + place.stride, corners[i][2], corners[i][3]);
    }
  }

  AFAR_HD Surface<F> Evaluate(const MeshView& scene, const Material& material,
                              const PlainTextures& plain, const SurfacePoint<F>& point) const {
    const F right = place.within.x;
    const F down = place.within.y;
    const F both = right * down;
    const F weights[4] = {(1.0f - right) - (down - both), right - both, down - both, both};
    const auto channel = [&](int texture, uint32_t shift) AFAR_INLINE_LAMBDA {
      const auto at = [&](int i) AFAR_INLINE_LAMBDA {
        return ToFloat(corners[texture][i] & (255U << shift)) * weights[i];
      };
      return ((at(0) + at(1)) + (at(2) + at(3))) * (1.0f / ToFloat(255U << shift));
    };
    const Vec3Of<F> color = {channel(0, 0), channel(0, 8), channel(0, 16)};
    Surface<F> surface = {
        .geometric_normal = point.geometric_normal,
        .normal = point.normal,
        .base_color = Splat<F>(material.base_color) * point.color * LinearFromSrgb(color),
        .emission = Splat<F>(material.emission),
        .metallic = material.metallic,
        .roughness = material.roughness,
        .specular = material.specular,
        .transmission = 0.0f,
        .ior = material.ior,
        .occlusion = 1.0f,
    };
    if (plain.texels[1] != nullptr) {
      surface.roughness = surface.roughness * channel(1, 8);
      surface.metallic = surface.metallic * channel(1, 16);
    }
    if (plain.texels[2] != nullptr) {
      surface.normal = TextureReader<F>{scene, point}.Bend(
          {channel(2, 0), channel(2, 8), channel(2, 16)}, material.normal_scale);
    }
    return surface;
  }

  TexelPlace<F> place;
  UintOf<F> corners[3][4];
};

}  // namespace afar
