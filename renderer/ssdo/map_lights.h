#pragma once

#include <optional>
#include <vector>

#include "renderer/frame/method.h"
#include "renderer/light_map/light_map.h"
#include "renderer/ssdo/map_light_kernels.h"
#include "renderer/ssdo/ssdo_options.h"

namespace afar {

// One viewer's lights with shadow maps (Ritschel 2009, 4.5.2). They take turns with one map. Each
// frame of a view has other lights, which fill the gaps between those of the frames before.
class MapLights {
 public:
  static uint64_t BytesFor(const SsdoOptions& options, const SsdoScene& scene);

  // `scene` must outlive it.
  MapLights(const SsdoScene& scene, SidePasses side) : scene_(scene), side_(std::move(side)) {}

  // Natural illumination. With any such lights, it replaces the points' hidden share.
  absl::Status ShadowSky(const Frame& frame, const SsdoOptions& options, const MapLitPoints& points,
                         const SmoothSky& sky);

  // Instant radiosity. It adds to the points' bounce.
  absl::Status BounceSun(const Frame& frame, const SsdoOptions& options,
                         const MapLitPoints& points);

 private:
  struct BounceLight {
    Vec3 position;
    Vec3 normal;
    Vec3 flux;
  };

  struct Radiosity {
    explicit Radiosity(Device& device) : buffers(device) {}

    FrameBuffers buffers;  // Of the reflective shadow map.
    std::vector<VisibilityBlock> visibility;
    std::vector<SurfaceBlock> surfaces;
    std::vector<BounceLight> lights;
    Rasterizer rasterizer;
    DeviceArray<VisibilityBlock> map;
  };

  absl::Status PlaceBounceLights(const Frame& frame, uint32_t count, Radiosity& radiosity) const;

  const SsdoScene& scene_;
  const SidePasses side_;
  std::optional<LightMap> sky_map_;
  std::optional<Radiosity> radiosity_;
};

}  // namespace afar
