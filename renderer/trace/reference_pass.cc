#include "renderer/trace/reference_pass.h"

#include "afar/v1/view.pb.h"
#include "renderer/base/parallel.h"
#include "renderer/trace/path_tracer.h"

namespace afar {
namespace {

class ReferencePass final : public Pass {
 public:
  ReferencePass(const EnvironmentMap& map, float soft_sun_radians)
      : map_(map), soft_sun_sine_(std::sin(soft_sun_radians)), sky_sampler_(map) {}

  const char* Stage() const override { return "trace"; }
  bool Traces() const override { return true; }

  absl::Status Run(const Frame& frame) override {
    if (!tracer_ || pose_number_ != frame.pose_number) tracer_.emplace(*frame.rays);
    pose_number_ = frame.pose_number;
    const v1::Settings& settings = frame.view.settings();
    const PathOptions options = {.max_bounces = settings.reference().max_bounces(),
                                 .lamp_scale = settings.lights().lamp_scale(),
                                 .sun_sine = SunSine(settings),
                                 .transparent_background = settings.background().transparent(),
                                 .sky_sampler = &sky_sampler_};
    Daylight daylight = frame.daylight;
    daylight.map.texels = map_.texels;

    Span<ColorBlock> radiance = {nullptr, frame.grid.BlockCount()};
    Span<ValueBlock<float>> coverage = {nullptr, frame.grid.BlockCount()};
    AFAR_ASSIGN_OR_RETURN(radiance.data, frame.buffers.Get(kRadiance));
    AFAR_ASSIGN_OR_RETURN(coverage.data, frame.buffers.Get(kCoverage));
    ColorBlock* host_radiance = radiance_writer_.Begin(frame.device, radiance).data;
    ValueBlock<float>* host_coverage = coverage_writer_.Begin(frame.device, coverage).data;
    ParallelFor(frame.grid.ItemCount(), kPathsPerTask, [&](size_t begin, size_t end) {
      for (auto item = static_cast<uint32_t>(begin); item < end; ++item) {
        const Vec2Of<uint32_t> pixel = frame.grid.Pixel<float>(item);
        const PathId id = {pixel.y << 16U | pixel.x, frame.sample};
        const Vec2 within = Sampler(id).Point(Sampler::kPixelDimension);
        const auto [origin, direction] = frame.camera.RayAt(ToFloat(pixel.x) + within.x - 0.5f,
                                                            ToFloat(pixel.y) + within.y - 0.5f);
        const bool is_padding = pixel.x - frame.grid.left >= frame.grid.width ||
                                pixel.y - frame.grid.top >= frame.grid.height;
        const PathSample sample =
            is_padding ? PathSample{} : tracer_->Sample({origin, direction}, daylight, id, options);
        StoreColor(sample.radiance, host_radiance, item);
        StoreValue(sample.coverage, host_coverage, item);
      }
    });
    AFAR_RETURN_IF_ERROR(coverage_writer_.End(frame.device, coverage));
    return radiance_writer_.End(frame.device, radiance);
  }

 private:
  static constexpr size_t kPathsPerTask = 256;
  static constexpr float kLeastSunSine = 2e-4f;  // A point would be infinitely bright.

  // The sun is as wide as the live modes draw it.
  float SunSine(const v1::Settings& settings) const {
    const v1::SoftShadowSettings& live = settings.soft_shadows();
    if (live.enabled()) return Max(std::sin(Radians(live.radius_degrees())), kLeastSunSine);
    return settings.shadow().soft() && soft_sun_sine_ > 0 ? soft_sun_sine_ : kSunAngularRadius;
  }

  const EnvironmentMap map_;
  const float soft_sun_sine_;
  const SkySampler sky_sampler_;
  std::optional<PathTracer> tracer_;
  uint64_t pose_number_ = 0;  // Of that.
  HostWriter<ColorBlock> radiance_writer_;
  HostWriter<ValueBlock<float>> coverage_writer_;
};

}  // namespace

std::unique_ptr<Pass> MakeReferencePass(const EnvironmentMap& map, float soft_sun_radians) {
  return std::make_unique<ReferencePass>(map, soft_sun_radians);
}

}  // namespace afar
