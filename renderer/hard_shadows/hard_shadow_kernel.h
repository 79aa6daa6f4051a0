#pragma once

#include "renderer/hard_shadows/map_look_up.h"
#include "renderer/hard_shadows/shadow_history.h"

namespace afar {

// How one frame's test joins a pixel's history.
struct HardShadowRule {
  enum class Blend : uint32_t { kMean, kConfidence, kConstant };

  Blend blend;
  bool pcf;
  float power;  // Of the confidence.
  float constant_weight;
  // For the mean: what is left of the history's weight, and how much of a pixel's width counts as
  // the texel's centre.
  float retention;
  float certain_pixels;
  float blur_pixels;       // What reading the history between its pixels counts as, as motion.
  bool follows_instances;  // Whether their motion raises the weight.
  float sun_radians;       // How far the sun has turned since the history's last frame.
};

// Tests each pixel against this frame's map, and blends the result into its history.
struct HardShadowKernel {
  LightMapView map;
  ReceiverSlack slack;
  HardShadowRule rule;
  Camera camera;
  PixelGrid grid;
  Reprojection reprojection;
  const VisibilityBlock* visibility;
  const SurfaceBlock* surfaces;
  const HardShadowBlock* previous;
  HardShadowBlock* history;  // Null for a layer that keeps none.
  ValueBlock<float>* sun_visibility;

  template <class F>
  AFAR_HD void Run(uint32_t first) const {
    const F depth = LoadPixels<F>(visibility, &VisibilityBlock::depth, first);
    const Vec3Of<F> normal = LoadSurface<F>(surfaces, first).geometric_normal;
    const MaskOf<F> faces_sun = depth > 0.0f && Dot(normal, Splat<F>(map.space.to_light)) > 0.0f;
    // A pixel on a box's edge sees the dark side in some frames, and keeps its history meanwhile.
    HardShadowState<F> state;
    if (Any(faces_sun) || reprojection.is_in_place) {
      state = HardShadowState<F>::Read(reprojection.SameSurface<F>(first), previous, map,
                                       rule.follows_instances);
    }
    if (Any(faces_sun)) {
      const LightMapReceiver<F> receiver =
          map.ReceiverAt(camera, camera.RayAt<F>(grid, first), depth, normal, slack);
      const HardShadowState<F> next = Next(state, receiver, depth, faces_sun, first);
      state = {Select(faces_sun, next.lit, state.lit), Select(faces_sun, next.weight, state.weight),
               Select(faces_sun, next.caster, state.caster)};
    }
    StoreValue(Select(faces_sun, state.lit, F(0.0f)), sun_visibility, first);
    if (history != nullptr) state.Write(history, first);
  }

 private:
  // A pixel's first test counts as much in the mean as an average one.
  static constexpr float kFirstWeight = 1;
  static constexpr float kLeastWeight = 1e-12f;
  // How far a moving shadow lags at any speed: in texels, or in pixels if those are wider.
  static constexpr float kTrail = 0.5f;
  // Above this, a caster has left no trace in the pixel.
  static constexpr float kFullyLit = 0.99f;

  template <class F>
  AFAR_HD HardShadowState<F> Next(const HardShadowState<F>& past,
                                  const LightMapReceiver<F>& receiver, F depth, MaskOf<F> active,
                                  uint32_t first) const {
    const MapLookUp<F> look_up = {map, receiver};
    const MaskOf<F> is_shadowed = look_up.IsShadowedBy(receiver.NearestTexel());
    const F test = rule.pcf ? look_up.Pcf() : Select(is_shadowed, F(0.0f), F(1.0f));
    const F pixel = camera.PixelWidthAt(depth);
    const F texel = receiver.TexelMetres();
    HardShadowState<F> next = Blended(past, test, look_up, pixel / texel);

    // No caster is further away than the point's depth. In metres.
    F travel = receiver.depth * rule.sun_radians + pixel * rule.blur_pixels;
    if (rule.follows_instances) {
      const UintOf<F> caster = map.CasterAt(receiver.NearestTexel(), is_shadowed);
      const UintOf<F> own =
          Select(active, LoadPixels<F>(visibility, &VisibilityBlock::instance, first),
                 UintOf<F>(LightMapView::kNoCaster));
      travel = travel + map.MotionOf<F>(own) +
               Max(map.MotionOf<F>(caster), map.MotionOf<F>(past.caster));
      next.caster = Select(is_shadowed, caster, past.caster);
    }

    const F trail = Max(texel, pixel) * kTrail;
    const F renewal = Select(past.weight > 0.0f, Saturate(travel / trail), F(1.0f));
    if (Any(active && renewal > 0.0f)) {
      const bool smooths = rule.blend == HardShadowRule::Blend::kMean && !rule.pcf;
      const F afresh = smooths ? look_up.Bilinear() : test;
      next.lit = Select(renewal < 1.0f, Lerp(next.lit, afresh, renewal), afresh);
      next.weight = Lerp(next.weight, F(kFirstWeight), renewal);
    }
    next.caster = Select(next.lit > kFullyLit, UintOf<F>(LightMapView::kNoCaster), next.caster);
    return next;
  }

  template <class F>
  AFAR_HD HardShadowState<F> Blended(const HardShadowState<F>& past, F test,
                                     const MapLookUp<F>& look_up, F texels_per_pixel) const {
    F weight = rule.constant_weight;
    if (rule.blend != HardShadowRule::Blend::kConstant) {
      const F confidence = look_up.Confidence(texels_per_pixel * rule.certain_pixels);
      weight = Clamp(FastExp2(FastLog2(Max(confidence, F(1e-9f))) * rule.power), kLeastWeight, 1);
    }
    if (rule.blend != HardShadowRule::Blend::kMean) return {Lerp(past.lit, test, weight), weight};
    // At any power, the average test then weighs 1.
    weight = weight * ((rule.power + 1) * (rule.power + 2) / 2);
    const F sum = past.weight * rule.retention + weight;
    return {Lerp(past.lit, test, weight / sum), sum};
  }
};

}  // namespace afar
