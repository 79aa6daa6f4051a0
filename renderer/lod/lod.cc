#include "renderer/lod/lod.h"

#include "afar/v1/view.pb.h"
#include "renderer/frame/quality.h"
#include "renderer/lod/drawn_levels.h"
#include "renderer/temporal/motion_pass.h"

namespace afar::lod {
namespace {

// By default, levels are used where they can save this many triangles for each pixel.
constexpr uint64_t kTrianglesPerPixel = 2;

// An instance's copies on the host and on the device, its state, and its part of Embree's top
// level.
constexpr uint64_t kBytesPerInstance = 1024;
constexpr uint32_t kMergeBytesPerPixel = 2 * sizeof(LodBlock) / kBlockPixels + 1;
// What the view's own passes may use for the translucent layer.
constexpr uint32_t kBlendBytesPerPixel =
    (sizeof(VisibilityBlock) + sizeof(SurfaceBlock) + sizeof(SurfaceExtrasBlock) +
     2 * sizeof(ColorBlock) + 12 * sizeof(ValueBlock<float>)) /
    kBlockPixels;

absl::StatusOr<ValueBlock<float>*> CoverageOf(const Frame& frame) {
  if (!frame.view.settings().background().transparent()) return nullptr;
  return frame.buffers.Get(kCoverage);
}

class LodPass final : public Pass {
 public:
  LodPass(const LevelChains& chains, SidePasses side)
      : chains_(chains), side_(std::move(side)), choice_(chains) {}

  const char* Stage() const override { return "lod"; }

  absl::Status Prepare(Frame& frame) override {
    const v1::LodSettings& settings = frame.view.settings().lod();
    blends_ = settings.transition() == v1::LOD_TRANSITION_BLEND;
    const bool has_old_frame = has_kept_frame_ && frame.history.frames > 0;
    has_kept_frame_ = false;
    const bool is_unchanged = frame.sample > 0 && frame.history.frames > 0 &&
                              frame.pose_number == pose_number_ && choice_.is_settled() &&
                              !choice_.has_fades();
    if (!is_unchanged) {
      pose_number_ = frame.pose_number;
      choice_.Step(frame);
      const bool alternates = has_old_frame && !blends_;
      AFAR_RETURN_IF_ERROR(
          drawn_.Fill(chains_, choice_,
                      alternates ? DrawnLevels::Turn::kAlternating : DrawnLevels::Turn::kWhole,
                      frame.host_mesh, frame.device));
      merges_ = alternates && drawn_.has_transitions();
      if (blends_ && drawn_.has_transitions()) {
        AFAR_RETURN_IF_ERROR(translucent_.Fill(chains_, choice_, DrawnLevels::Turn::kTranslucent,
                                               frame.host_mesh, frame.device));
      }
    }
    drawn_.ShowIn(frame);
    frame.surface_error_pixels = frame.has_levels ? choice_.error_pixels() : 0;
    back_projects_ = merges_ && settings.back_projection() &&
                     (frame.history.camera_moved || frame.history.scene_moved);
    if (back_projects_) frame.wants_motion = true;
    return absl::OkStatus();
  }

  absl::Status Run(const Frame& frame) override {
    AFAR_RETURN_IF_ERROR(Tint(frame, drawn_));
    if (blends_) return drawn_.has_transitions() ? Blend(frame) : absl::OkStatus();
    return choice_.has_fades() ? Combine(frame) : absl::OkStatus();
  }

  bool IsInTransition() const override { return !choice_.is_settled(); }

 private:
  static absl::Status Tint(const Frame& frame, const DrawnLevels& levels) {
    if (!frame.view.settings().lod().show_levels()) return absl::OkStatus();
    TintKernel kernel = {levels.marks()};
    AFAR_ASSIGN_OR_RETURN(kernel.visibility, frame.buffers.Get(kVisibility));
    AFAR_ASSIGN_OR_RETURN(kernel.radiance, frame.buffers.Get(kRadiance));
    return Launch(frame.device, kernel, frame.grid.ItemCount());
  }

  absl::Status Combine(const Frame& frame) {
    frame.buffers.Swap(kNewLodBuffer, kOldLodBuffer);
    CombineKernel kernel = {.grid = frame.grid, .marks = drawn_.marks()};
    AFAR_ASSIGN_OR_RETURN(kernel.visibility, frame.buffers.Get(kVisibility));
    if (frame.has_glass_layer) {
      AFAR_ASSIGN_OR_RETURN(kernel.glass, frame.buffers.Get(kGlassVisibility));
    }
    AFAR_ASSIGN_OR_RETURN(kernel.radiance, frame.buffers.Get(kRadiance));
    AFAR_ASSIGN_OR_RETURN(kernel.coverage, CoverageOf(frame));
    AFAR_ASSIGN_OR_RETURN(kernel.kept, frame.buffers.Get(kNewLodBuffer));
    if (merges_) {
      AFAR_ASSIGN_OR_RETURN(kernel.old, frame.buffers.Get(kOldLodBuffer));
    }
    if (back_projects_) {
      AFAR_ASSIGN_OR_RETURN(const Reprojection back, FindReprojection(frame, frame.history.frames));
      AFAR_RETURN_IF_ERROR(FindTileDepths(frame));
      kernel.motion = back.motion;
      kernel.camera = frame.camera;
      kernel.old_camera = frame.history.camera;
      kernel.tile_depths = tile_depths_.on_device.data;
    }
    AFAR_RETURN_IF_ERROR(Launch(frame.device, kernel, frame.grid.ItemCount()));
    has_kept_frame_ = true;
    return absl::OkStatus();
  }

  absl::Status FindTileDepths(const Frame& frame) {
    const size_t columns = TilesAlong(frame.grid.width);
    tile_depths_.host.assign(columns * TilesAlong(frame.grid.height), 0.0f);
    for (const LevelChoice::Object& object : choice_.objects()) {
      const ScreenBox& box = object.on_screen;
      if (!object.fade.HasBegun() || box.IsEmpty()) continue;
      const auto tile = [](float pixel) { return ToUint(pixel) >> kTileShift; };
      for (uint32_t y = tile(box.min.y); y <= tile(box.max.y); ++y) {
        for (uint32_t x = tile(box.min.x); x <= tile(box.max.x); ++x) {
          float& depth = tile_depths_.host[y * columns + x];
          depth = depth > 0 ? Min(depth, box.depth) : box.depth;
        }
      }
    }
    return tile_depths_.Send(frame.device);
  }

  absl::Status Blend(const Frame& frame) {
    if (!layer_buffers_.has_value()) layer_buffers_.emplace(frame.device);
    layer_buffers_->Resize(frame.grid);
    Frame layer = frame.WithBuffers(*layer_buffers_);
    layer.layer = Layer::kSide;
    layer.has_glass_layer = false;
    translucent_.ShowIn(layer);
    for (const auto& pass : {side_.visibility, side_.surface}) {
      AFAR_RETURN_IF_ERROR(pass->Run(layer));
    }
    // The whole scene casts the shadows.
    drawn_.ShowIn(layer);
    AFAR_RETURN_IF_ERROR(side_.lighting->Run(layer));
    AFAR_RETURN_IF_ERROR(Tint(layer, translucent_));

    BlendKernel kernel = {translucent_.marks()};
    AFAR_ASSIGN_OR_RETURN(kernel.visibility, frame.buffers.Get(kVisibility));
    AFAR_ASSIGN_OR_RETURN(kernel.layer_visibility, layer.buffers.Get(kVisibility));
    AFAR_ASSIGN_OR_RETURN(kernel.layer_radiance, layer.buffers.Get(kRadiance));
    AFAR_ASSIGN_OR_RETURN(kernel.radiance, frame.buffers.Get(kRadiance));
    AFAR_ASSIGN_OR_RETURN(kernel.coverage, CoverageOf(frame));
    return Launch(frame.device, kernel, frame.grid.ItemCount());
  }

  const LevelChains& chains_;
  const SidePasses side_;
  LevelChoice choice_;
  uint64_t pose_number_ = 0;  // Of `drawn_`.
  DrawnLevels drawn_;
  bool blends_ = false;
  bool merges_ = false;
  bool back_projects_ = false;
  bool has_kept_frame_ = false;  // Whether kNewLodBuffer holds the last frame.
  MirroredArray<float> tile_depths_;
  // Only for blending.
  DrawnLevels translucent_;
  std::optional<FrameBuffers> layer_buffers_;
};

class LodMethod final : public Method {
 public:
  explicit LodMethod(std::shared_ptr<const LevelChains> chains) : chains_(std::move(chains)) {}

  std::optional<MethodNeeds> NeedsOf(const MethodQuery& query) const override {
    const v1::View& view = query.view;
    if (chains_ == nullptr || view.mode() != v1::MODE_MESH || view.aov() != v1::AOV_COLOR) {
      return std::nullopt;
    }
    const v1::LodSettings& settings = view.settings().lod();
    const uint64_t pixels = uint64_t{view.size().width()} * view.size().height();
    const uint64_t few = kTrianglesPerPixel * pixels;
    const uint64_t coarsest = chains_->coarsest_triangles();
    if (!IsOn(settings.use(), chains_->finest_triangles() >= coarsest + few)) return std::nullopt;
    const bool blends = settings.transition() == v1::LOD_TRANSITION_BLEND;
    return MethodNeeds{.bytes_per_pixel = kMergeBytesPerPixel + (blends ? kBlendBytesPerPixel : 0),
                       .bytes = kBytesPerInstance * chains_->scene_instances(),
                       .simplifies = coarsest <= few};
  }

  std::vector<PlacedPass> MakePasses(const SidePasses& side) const override {
    return {{Slot::kBeforeResolve, std::make_shared<LodPass>(*chains_, side)}};
  }

 private:
  const std::shared_ptr<const LevelChains> chains_;
};

}  // namespace
}  // namespace afar::lod

namespace afar {

std::unique_ptr<Method> MakeLod(std::shared_ptr<const LevelChains> chains) {
  return std::make_unique<lod::LodMethod>(std::move(chains));
}

}  // namespace afar
