#include "renderer/glare/glare.h"

#include "afar/v1/view.pb.h"
#include "renderer/glare/glare_plan.h"
#include "renderer/glare/observer.h"
#include "renderer/glare/picture_kernels.h"
#include "renderer/glare/sun_in_view.h"

namespace afar {
namespace {

constexpr BufferName<ColorBlock> kWithGlare = {"with glare"};

// The point whose glare is shown has the light of a white square this many radii wide.
constexpr float kShownPointRadii = 4;

// One viewer's memory and what it holds, for views that need the same.
struct GlareStages {
  GlareStages(Device& device, float scale, uint64_t most_bytes)
      : eye_scale(scale), bytes(most_bytes), eye(device, scale), spreader(device) {}

  const float eye_scale;
  const uint64_t bytes;
  EyeSpread eye;
  GlareSpreader spreader;
  PlaneSummer summer;

  // Of the picture in the spreader's cells.
  uint32_t sample = 0;
  CellLayout layout;
  float mean_luminance = 0;
};

// Puts the place `middle` of the planes in the middle of the picture.
void CenterPlanes(Vec2 middle, float per_pixel, GlareCompositeKernel& kernel) {
  const PixelGrid& grid = kernel.input.grid;
  kernel.per_pixel = per_pixel;
  kernel.offset = middle - Vec2{ToFloat(grid.width / 2), ToFloat(grid.height / 2)} * per_pixel;
}

class GlarePass final : public Pass {
 public:
  explicit GlarePass(std::shared_ptr<SunInView> sun) : sun_(std::move(sun)) {}

  const char* Stage() const override { return "glare"; }

  absl::Status Prepare(Frame& frame) override {
    input_ = std::exchange(frame.picture, kWithGlare);
    return absl::OkStatus();
  }

  absl::Status Run(const Frame& frame) override {
    const v1::GlareSettings& glare = frame.view.settings().glare();
    const uint64_t bytes = GlarePlan::BytesFor(frame.view);
    if (!stages_ || stages_->bytes != bytes || stages_->eye_scale != glare.eye_scale()) {
      stages_.emplace(frame.device, glare.eye_scale(), bytes);
    }
    const GlarePlan plan = GlarePlan::Of(frame.view, frame.quality);
    GlareCompositeKernel composite = {};
    AFAR_ASSIGN_OR_RETURN(composite.input, InputOf(frame, plan));
    AFAR_ASSIGN_OR_RETURN(composite.result, frame.buffers.Get(kWithGlare));
    AFAR_RETURN_IF_ERROR(FillCells(frame, composite.input, plan.layout));
    const EyePose rest = observer_.See(frame, stages_->mean_luminance);
    AFAR_RETURN_IF_ERROR(stages_->eye.Update(plan.recipe, rest, frame.seconds));
    if (glare.show() == v1::GLARE_SHOW_APERTURE) {
      LayAperture(composite);
    } else if (glare.show() == v1::GLARE_SHOW_SPREAD) {
      LaySpread(plan, composite);
    } else {
      AFAR_RETURN_IF_ERROR(LayGlare(glare, plan.layout, composite));
    }
    return Launch(frame.device, composite, frame.grid.ItemCount());
  }

 private:
  absl::StatusOr<GlareInput> InputOf(const Frame& frame, const GlarePlan& plan) {
    GlareInput input = {.grid = frame.grid, .camera = frame.camera, .threshold = plan.threshold};
    input.camera.top_left += frame.camera.step_right * (0.5f - frame.sample_point.x) +
                             frame.camera.step_down * (0.5f - frame.sample_point.y);
    AFAR_ASSIGN_OR_RETURN(input.picture, frame.buffers.Get(input_));
    AFAR_ASSIGN_OR_RETURN(input.sun, sun_->Find(frame));
    return input;
  }

  absl::Status FillCells(const Frame& frame, const GlareInput& input, const CellLayout& layout) {
    GlareStages& stages = *stages_;
    // A stream at rest shows its last sample over and over.
    if (frame.sample > 0 && frame.sample == stages.sample && layout == stages.layout) {
      return absl::OkStatus();
    }
    AFAR_ASSIGN_OR_RETURN(GlarePlanes cells, stages.spreader.NewCells(layout));
    AFAR_RETURN_IF_ERROR(
        Launch(frame.device, GlareCellKernel{input, layout.cell, cells}, cells.step));
    cells.values = cells.Plane(3);
    AFAR_ASSIGN_OR_RETURN(const Vec3 sum, stages.summer.Sum(frame.device, cells, 1));
    stages.mean_luminance = sum.x * Square(ToFloat(layout.cell)) /
                            (ToFloat(frame.grid.width) * ToFloat(frame.grid.height));
    stages.sample = frame.sample;
    stages.layout = layout;
    return absl::OkStatus();
  }

  absl::Status LayGlare(const v1::GlareSettings& glare, const CellLayout& layout,
                        GlareCompositeKernel& composite) {
    const GlareSpread& spread = stages_->eye.spread();
    AFAR_ASSIGN_OR_RETURN(composite.planes,
                          stages_->spreader.Spread(spread, stages_->eye.version()));
    composite.shows_picture = glare.show() != v1::GLARE_SHOW_SCATTERED;
    composite.per_pixel = 1 / ToFloat(layout.cell);
    composite.offset = Vec2{1, 1} * ((composite.per_pixel - 1) / 2);
    // No pixel gives away more than it has.
    const Vec3 most_gain = Uniform3(1.0f) / Max(spread.share, Uniform3(1e-6f));
    composite.gain = Min(Uniform3(glare.strength()), most_gain);
    // Billboards only add light, since most pixels get none.
    if (layout.billboards == 0) composite.lost = spread.share * composite.gain;
    return absl::OkStatus();
  }

  void LayAperture(GlareCompositeKernel& composite) const {
    const PixelGrid& grid = composite.input.grid;
    composite.planes = stages_->eye.aperture();
    composite.gain = Uniform3(1.0f);
    const float side = ToFloat(composite.planes.height);
    CenterPlanes(Vec2{side - 1, side - 1} * 0.5f, side / ToFloat(Min(grid.width, grid.height)),
                 composite);
  }

  void LaySpread(const GlarePlan& plan, GlareCompositeKernel& composite) const {
    const GlareSpread& spread = stages_->eye.spread();
    composite.planes = spread.planes;
    composite.gain = Uniform3(Square(kShownPointRadii * plan.recipe.options.radius_cells));
    CenterPlanes({ToFloat(spread.reach + GlareSpread::kMargin), ToFloat(spread.reach)},
                 1 / ToFloat(plan.layout.cell), composite);
  }

  const std::shared_ptr<SunInView> sun_;
  BufferName<ColorBlock> input_ = kResolved;
  GlareObserver observer_;
  std::optional<GlareStages> stages_;
};

class Glare final : public Method {
 public:
  std::optional<MethodNeeds> NeedsOf(const MethodQuery& query) const override {
    const v1::GlareSettings& glare = query.view.settings().glare();
    if (!glare.enabled() || query.view.aov() != v1::AOV_COLOR) return std::nullopt;
    return MethodNeeds{.bytes_per_pixel = sizeof(ColorBlock) / kBlockPixels,
                       .bytes = GlarePlan::BytesFor(query.view),
                       .needs_whole_picture = true,
                       .animates = glare.animated()};
  }

  std::vector<PlacedPass> MakePasses(const SidePasses& /*side*/) const override {
    const auto sun = std::make_shared<SunInView>();
    return {{Slot::kBeforeResolve, sun}, {Slot::kAfterResolve, std::make_shared<GlarePass>(sun)}};
  }
};

}  // namespace

std::unique_ptr<Method> MakeGlare() { return std::make_unique<Glare>(); }

}  // namespace afar
