#include "renderer/ssdo/ssdo_pass.h"

#include <array>

#include "afar/v1/view.pb.h"
#include "renderer/light_map/halton.h"
#include "renderer/lighting/lighting_passes.h"
#include "renderer/ssdo/contact_kernels.h"
#include "renderer/ssdo/depth_views.h"
#include "renderer/ssdo/filter_kernels.h"
#include "renderer/ssdo/map_lights.h"
#include "renderer/ssdo/occlusion_kernels.h"

namespace afar {
namespace {

// The arrays of the shaded points. The blur goes from `sums` to `spare` and back.
struct ShadedArrays {
  static constexpr uint32_t kCount = 22;

  PointPlanes planes;
  PointSums sums;
  PointSums spare;

  // A gap lies before and after each, for the blur to load from.
  static size_t FloatsFor(size_t points) { return kCount * (points + kMaxLanes) + kMaxLanes; }

  static ShadedArrays In(float* memory, size_t points) {
    const auto array = [&](size_t i) { return memory + kMaxLanes + i * (points + kMaxLanes); };
    const auto vectors = [&](size_t i) {
      return PointVectors{array(i), array(i + 1), array(i + 2)};
    };
    return {{vectors(0), array(3)},
            {{vectors(4), vectors(7)}, vectors(10)},
            {{vectors(13), vectors(16)}, vectors(19)}};
  }
};

uint32_t TableRows(const SsdoOptions& options) {
  return (options.directions + options.sender_directions) * kSampleTableSide;
}

class SsdoPass final : public Pass {
 public:
  SsdoPass(const SsdoScene& scene, const SidePasses& side)
      : scene_(scene), views_(scene, side), map_lights_(scene, side) {}

  const char* Stage() const override { return "ssdo"; }

  // The glass layer is shaded against the views of the main layer.
  absl::Status Run(const Frame& frame) override {
    const SsdoOptions options = SsdoOptions::Of(frame.view, frame.quality, scene_);
    if (frame.layer == Layer::kMain) {
      AFAR_RETURN_IF_ERROR(PrepareSamples(frame, options));
      AFAR_RETURN_IF_ERROR(views_.Draw(frame, options));
      AFAR_RETURN_IF_ERROR(LightSenders(frame, options));
    }
    AFAR_RETURN_IF_ERROR(ShadowContacts(frame, options));

    AFAR_ASSIGN_OR_RETURN(const PointGrid grid, views_.ShadedPoints(frame, options));
    AFAR_ASSIGN_OR_RETURN(const ShadedArrays arrays, ArraysFor(frame, grid));
    AFAR_RETURN_IF_ERROR(GatherAndBlur(frame, options, grid, arrays));
    const MapLitPoints points = {grid, views_.search(), MarchOf(frame, options.repair_steps),
                                 arrays.sums.light};
    AFAR_RETURN_IF_ERROR(map_lights_.ShadowSky(frame, options, points, {sky_.data()}));
    AFAR_RETURN_IF_ERROR(map_lights_.BounceSun(frame, options, points));
    return Spread(frame, grid, arrays);
  }

 private:
  static ShadowMarch MarchOf(const Frame& frame, uint32_t steps) {
    return {steps, Halton(frame.sample + 1, 2)};
  }

  // A moving camera keeps its table, so a GPU need not stop for the copy.
  absl::Status UploadTable(const Frame& frame, const SsdoOptions& options) {
    const std::array wanted = {options.directions, options.sender_directions, frame.sample};
    if (wanted == uploaded_) return absl::OkStatus();
    uploaded_ = {};
    host_table_.clear();
    AppendSampleTable(options.directions, frame.sample, host_table_);
    AppendSampleTable(options.sender_directions, frame.sample, host_table_);
    if (table_.size() < host_table_.size()) {
      AFAR_RETURN_IF_ERROR(KeepSized(frame.device, host_table_.size(), table_));
    }
    AFAR_RETURN_IF_ERROR(table_.Upload(SpanOf(host_table_)));
    uploaded_ = wanted;
    return absl::OkStatus();
  }

  absl::Status PrepareSamples(const Frame& frame, const SsdoOptions& options) {
    AFAR_RETURN_IF_ERROR(UploadTable(frame, options));
    AFAR_RETURN_IF_ERROR(KeepSized(frame.device, SmoothSky::kTexels, sky_));
    return Launch(frame.device, SmoothSkyKernel{frame.daylight, {sky_.data()}}, SmoothSky::kTexels);
  }

  Hemispheres HemispheresOf(const PointGrid& grid, const SsdoOptions& options) const {
    return {.grid = grid,
            .search = views_.search(),
            .sky = {options.is_colored ? sky_.data() : nullptr},
            .table = table_.data(),
            .directions = options.directions,
            .steps = options.steps};
  }

  absl::Status LightSenders(const Frame& frame, const SsdoOptions& options) const {
    if (options.sender_directions == 0) return absl::OkStatus();
    const BlockerSearch& search = views_.search();
    for (const DepthView& view : Span<const DepthView>{search.views, search.view_count}) {
      LightSendersKernel kernel = {HemispheresOf(view.grid, options), frame.daylight};
      kernel.hemispheres.table += size_t{options.directions} * kSampleTableSide;
      kernel.hemispheres.directions = options.sender_directions;
      for (uint32_t layer = 0; layer < view.layers; ++layer) {
        AFAR_RETURN_IF_ERROR(Launch(frame.device, kernel, view.grid.ItemCount()));
        kernel.hemispheres.grid.first_in_pool += view.grid.ItemCount();
      }
    }
    return absl::OkStatus();
  }

  absl::Status ShadowContacts(const Frame& frame, const SsdoOptions& options) const {
    const v1::Settings& settings = frame.view.settings();
    const bool has_contacts = settings.ssdo().contact_shadows();
    if (!options.repairs_sun && !has_contacts) return absl::OkStatus();
    ContactPixels pixels = {.slack = scene_.Slack(frame, frame.camera),
                            .search = views_.search(),
                            .march = MarchOf(frame, settings.ssdo().shadow_steps())};
    AFAR_ASSIGN_OR_RETURN(pixels.seen, FindSurfaces(frame));
    SunContactKernel sun = {.pixels = pixels, .to_sun = frame.daylight.sun_direction};
    AFAR_ASSIGN_OR_RETURN(sun.sun_visibility, frame.buffers.Get(kSunVisibility));
    if (has_contacts) AFAR_RETURN_IF_ERROR(Launch(frame.device, sun, frame.grid.ItemCount()));
    if (options.repairs_sun) {
      sun.texel_metres = scene_.SunTexel(frame);
      AFAR_RETURN_IF_ERROR(Launch(frame.device, sun, frame.grid.ItemCount()));
    }
    if (!has_contacts || frame.mesh.lamps.empty()) return absl::OkStatus();
    LampContactKernel lamps = {pixels, frame.mesh.lamps, settings.lights().lamp_scale()};
    AFAR_ASSIGN_OR_RETURN(lamps.radiance, frame.buffers.Get(kLampRadiance));
    return Launch(frame.device, lamps, frame.grid.ItemCount());
  }

  absl::StatusOr<ShadedArrays> ArraysFor(const Frame& frame, const PointGrid& grid) {
    const uint32_t finest = SsdoOptions::Costliest(frame.view, scene_).spacing;
    const uint32_t most = PointGrid::Over(frame.camera, frame.grid, finest, {0, 0}).ItemCount();
    AFAR_RETURN_IF_ERROR(
        KeepSized(frame.device, ShadedArrays::FloatsFor(Max(most, grid.ItemCount())), arrays_));
    return ShadedArrays::In(arrays_.data(), grid.ItemCount());
  }

  absl::Status GatherAndBlur(const Frame& frame, const SsdoOptions& options, const PointGrid& grid,
                             const ShadedArrays& arrays) const {
    const bool has_bounce_lights =
        options.bounce_lights > 0 && MaxComponent(frame.daylight.sun_irradiance) > 0;
    const GatherOcclusionKernel gather = {HemispheresOf(grid, options), options.bounce_strength,
                                          has_bounce_lights, arrays.planes, arrays.sums};
    AFAR_RETURN_IF_ERROR(Launch(frame.device, gather, grid.ItemCount()));
    BlurPointsKernel blur = {
        .grid = grid,
        .pool = views_.search().pool,
        .planes = arrays.planes,
        .reach = frame.view.settings().ssdo().blur() ? BlurPointsKernel::kReach : 0,
        .from = arrays.sums,
        .to = arrays.spare};
    AFAR_RETURN_IF_ERROR(Launch(frame.device, blur, grid.ItemCount()));
    blur.is_vertical = true;
    std::swap(blur.from, blur.to);
    return Launch(frame.device, blur, grid.ItemCount());
  }

  absl::Status Spread(const Frame& frame, const PointGrid& grid, const ShadedArrays& arrays) const {
    SpreadAmbientKernel kernel = {.grid = grid,
                                  .pool = views_.search().pool,
                                  .planes = arrays.planes,
                                  .light = arrays.sums.light,
                                  .camera = frame.camera,
                                  .pixels = frame.grid,
                                  .daylight = frame.daylight};
    AFAR_ASSIGN_OR_RETURN(kernel.visibility, frame.buffers.Get(kVisibility));
    AFAR_ASSIGN_OR_RETURN(kernel.surfaces, frame.buffers.Get(kSurface));
    AFAR_ASSIGN_OR_RETURN(kernel.ambient, frame.buffers.Get(kBakedAmbient));
    return Launch(frame.device, kernel, frame.grid.ItemCount());
  }

  const SsdoScene& scene_;
  DepthViews views_;
  MapLights map_lights_;
  std::vector<SampleTableRow> host_table_;
  DeviceArray<SampleTableRow> table_;
  std::array<uint32_t, 3> uploaded_ = {};  // What that was made from.
  DeviceArray<uint32_t> sky_;
  DeviceArray<float> arrays_;
};

}  // namespace

std::shared_ptr<Pass> MakeSsdoPass(const SsdoScene& scene, const SidePasses& side) {
  return std::make_shared<SsdoPass>(scene, side);
}

void AddSsdoPassNeeds(const v1::View& view, const SsdoOptions& options, MethodNeeds& needs) {
  constexpr uint32_t kBytesPerPoint = ShadedArrays::kCount * sizeof(float);
  needs.bytes_per_pixel +=
      uint32_t{sizeof(uint32_t)} + (kBytesPerPoint - 1) / Square(options.spacing) + 1;
  needs.bytes += ShadedArrays::FloatsFor(PaddingPoints(view, options.spacing)) * sizeof(float) +
                 sizeof(SampleTableRow) * TableRows(options) +
                 sizeof(uint32_t) * SmoothSky::kTexels;
}

}  // namespace afar
