#include "renderer/ssdo/depth_views.h"

#include "afar/v1/view.pb.h"
#include "renderer/ssdo/collect_kernels.h"

namespace afar {
namespace {

constexpr BufferName<VisibilityBlock> kLayerInFront = {"ssdo layer in front"};
constexpr uint32_t kPoolBytesPerPoint = 16;
constexpr uint32_t kOverviewSide = 512;
constexpr uint32_t kLargestUntiledSide = 2048;

// With a longer radius, most samples would fall beside the picture.
constexpr float kGuessLimitInPictureHeights = 0.75f;

// In 16 frames each pixel is a point once, or four times.
Vec2Of<uint32_t> PhaseOf(uint32_t sample) {
  return {(sample & 1U) | (sample >> 1U & 2U),
          ((sample ^ sample >> 1U) & 1U) | (sample >> 2U & 2U)};
}

// A camera that is drawn for this method has a point for each pixel.
PointGrid PointsOf(const SideCamera& side) {
  return PointGrid::Over(side.camera, side.grid, 1, {0, 0});
}

SideCamera CameraOf(const PointGrid& grid) {
  return {PointGrid::Thinned(grid.camera, 1, grid.left, grid.top), {grid.columns, grid.rows}};
}

// The whole picture, at every few of the points of one of its tiles.
SideCamera OverviewOf(const PointGrid& tile, const v1::Size& size) {
  const auto divided = [](uint32_t length, uint32_t by) { return (length + by - 1) / by; };
  const uint32_t every = divided(Max(size.width(), size.height()), kOverviewSide * tile.spacing);
  return {
      PointGrid::Thinned(tile.camera, every, 0, 0),
      {divided(size.width(), every * tile.spacing), divided(size.height(), every * tile.spacing)}};
}

}  // namespace

uint64_t PaddingPoints(const v1::View& view, uint32_t spacing) {
  // Twice the size allows for overscan.
  const uint64_t columns = 2 * view.size().width() / spacing + 2 * kMaxLanes;
  const uint64_t rows = 2 * view.size().height() / spacing + 2 * kBlockSide;
  return columns * 2 * kBlockSide + rows * (kMaxLanes + kBlockSide);
}

void DepthViews::AddNeeds(const v1::View& view, const SsdoOptions& options, MethodNeeds& needs) {
  const auto add_grid = [&](uint32_t spacing, uint32_t bytes_per_point) {
    needs.bytes_per_pixel += (bytes_per_point - 1) / (spacing * spacing) + 1;
    needs.bytes += PaddingPoints(view, spacing) * bytes_per_point;
  };
  const auto add_square = [&](uint64_t side, uint32_t grids) {
    needs.bytes += Square(side + kMaxLanes) * (grids * kPoolBytesPerPoint + kSideBytesPerPixel);
  };
  add_grid(options.depth_spacing,
           options.layers * kPoolBytesPerPoint + (options.layers > 1 ? kSideBytesPerPixel : 0));
  if (options.HasOwnPoints()) add_grid(options.spacing, kPoolBytesPerPoint);
  if (options.cameras > 0) add_square(options.camera_resolution, options.cameras);
  if (Max(view.size().width(), view.size().height()) > kLargestUntiledSide) {
    add_square(kOverviewSide, options.layers);
  }
}

DepthViews::Layout DepthViews::LayOut(const Frame& frame, const SsdoOptions& options) const {
  Layout layout = {};
  const auto place = [&](PointGrid grid, const Camera& taken_by, uint32_t layers) {
    grid.slack = scene_.Slack(frame, taken_by);
    grid.first_in_pool =
        std::exchange(layout.point_count, layout.point_count + grid.ItemCount() * layers);
    return grid;
  };
  const auto add_view = [&](const PointGrid& grid, const Camera& taken_by, uint32_t layers) {
    layout.views[layout.view_count++] = DepthView::Of(place(grid, taken_by, layers), layers);
  };
  const auto own_points = [&](uint32_t spacing) {
    return PointGrid::Over(frame.camera, frame.grid, spacing, PhaseOf(frame.sample));
  };

  const PointGrid own = own_points(options.depth_spacing);
  add_view(options.layers > 1 ? PointsOf(CameraOf(own)) : own, frame.camera, options.layers);
  if (IsTile(frame)) {
    const SideCamera overview = OverviewOf(own, frame.view.size());
    add_view(PointsOf(overview), overview.camera, options.layers);
    layout.views[1].backs_up = true;
  }
  layout.views[layout.view_count - 1].extends = options.cameras == 0;
  for (uint32_t number = 0; number < options.cameras; ++number) {
    const SideCamera extra = ExtraCamera(frame, number, scene_.BoundingRadius());
    add_view(PointsOf(extra), extra.camera, 1);
  }
  layout.shaded = options.HasOwnPoints() ? place(own_points(options.spacing), frame.camera, 1)
                                         : layout.views[0].grid;
  return layout;
}

absl::Status DepthViews::SizePool(const Frame& frame, const SsdoOptions& options,
                                  uint32_t point_count) {
  // One size for all qualities, so that a camera that comes to rest allocates nothing.
  const size_t size =
      Max(point_count, LayOut(frame, SsdoOptions::Costliest(frame.view, scene_)).point_count);
  const bool bounces = options.bounce_strength > 0;
  AFAR_RETURN_IF_ERROR(KeepSized(frame.device, size, depths_));
  AFAR_RETURN_IF_ERROR(KeepSized(frame.device, size * (bounces ? 3 : 1), words_));
  search_.pool = {.depth = depths_.data(),
                  .normal = words_.data(),
                  .albedo = bounces ? words_.data() + size : nullptr,
                  .radiance = bounces ? words_.data() + 2 * size : nullptr};
  return absl::OkStatus();
}

absl::Status DepthViews::Draw(const Frame& frame, const SsdoOptions& options) {
  const v1::SsdoSettings& settings = frame.view.settings().ssdo();
  const Layout layout = LayOut(frame, options);
  const bool is_guessed = settings.radius_meters() == 0;
  const float limit_pixels = kGuessLimitInPictureHeights * ToFloat(frame.view.size().height());
  search_ = {
      .view_count = layout.view_count,
      .thickness = settings.thickness(),
      // A voxel's normal is a mean, and stored in few bits.
      .least_slope = frame.view.mode() == v1::MODE_VOXEL ? 0.15f : 0.03f,
      .fade = settings.fade(),
      .radius = is_guessed ? scene_.GuessedRadius() : settings.radius_meters(),
      .limit =
          is_guessed ? DepthScaled::Pixels(frame.camera, limit_pixels) : DepthScaled{kInfinity},
  };
  std::ranges::copy(layout.views, search_.views);
  shaded_ = layout.shaded;
  AFAR_RETURN_IF_ERROR(SizePool(frame, options, layout.point_count));

  bool is_used[kSideKinds] = {};
  for (uint32_t i = 0; i < search_.view_count; ++i) {
    const DepthView& view = search_.views[i];
    if (i == 0 && view.layers == 1) {
      AFAR_RETURN_IF_ERROR(Collect(frame, view.grid, options.bounce_strength > 0));
      continue;
    }
    const size_t kind = i == 0 ? 0 : (view.backs_up ? 1 : 2);
    is_used[kind] = true;
    std::optional<FrameBuffers>& buffers = side_buffers_[kind];
    AFAR_RETURN_IF_ERROR(
        DrawAside(frame, view, buffers ? *buffers : buffers.emplace(frame.device)));
  }
  for (size_t kind = 0; kind < kSideKinds; ++kind) {
    if (!is_used[kind]) side_buffers_[kind].reset();
  }
  return absl::OkStatus();
}

absl::StatusOr<PointGrid> DepthViews::ShadedPoints(const Frame& frame, const SsdoOptions& options) {
  const DepthView& own = search_.views[0];
  if (frame.layer == Layer::kMain && own.layers == 1 && own.grid.spacing == options.spacing) {
    return own.grid;
  }
  AFAR_RETURN_IF_ERROR(Collect(frame, shaded_, false));
  return shaded_;
}

absl::Status DepthViews::DrawAside(const Frame& frame, const DepthView& view,
                                   FrameBuffers& buffers) {
  const Frame side = SideFrame(frame, CameraOf(view.grid), buffers);
  const bool sends = search_.pool.radiance != nullptr;
  PointGrid grid = view.grid;
  for (uint32_t layer = 0; layer < view.layers; ++layer) {
    // Peeling needs the very depths that its own rasteriser finds.
    AFAR_RETURN_IF_ERROR(view.layers == 1 ? side_.visibility->Run(side)
                         : layer == 0     ? rasterizer_.DrawView(side)
                                          : Peel(side));
    AFAR_RETURN_IF_ERROR(side_.surface->Run(side));
    if (layer % 2 == 1) {
      TurnNormalsKernel kernel = {};
      AFAR_ASSIGN_OR_RETURN(kernel.visibility, buffers.Get(kVisibility));
      AFAR_ASSIGN_OR_RETURN(kernel.surfaces, buffers.Get(kSurface));
      AFAR_RETURN_IF_ERROR(Launch(frame.device, kernel, side.grid.ItemCount()));
    }
    if (sends) AFAR_RETURN_IF_ERROR(side_.lighting->Run(side));
    AFAR_RETURN_IF_ERROR(Collect(side, grid, sends));
    grid.first_in_pool += grid.ItemCount();
  }
  return absl::OkStatus();
}

absl::Status DepthViews::Peel(const Frame& side) {
  side.buffers.Swap(kVisibility, kLayerInFront);
  RasterOptions options = {.casters = true};
  AFAR_ASSIGN_OR_RETURN(options.behind, side.buffers.Get(kLayerInFront));
  AFAR_ASSIGN_OR_RETURN(VisibilityBlock * layer, side.buffers.Get(kVisibility));
  return rasterizer_.Draw(side, Projector::Of(side.camera), side.grid, options, layer);
}

absl::Status DepthViews::Collect(const Frame& frame, const PointGrid& grid, bool sends) const {
  CollectPointsKernel kernel = {.grid = grid,
                                .pool = search_.pool,
                                .pixels = frame.grid,
                                .to_sun = frame.daylight.sun_direction,
                                .sun_irradiance = frame.daylight.sun_irradiance};
  AFAR_ASSIGN_OR_RETURN(kernel.visibility, frame.buffers.Get(kVisibility));
  AFAR_ASSIGN_OR_RETURN(kernel.surfaces, frame.buffers.Get(kSurface));
  if (sends) {
    AFAR_ASSIGN_OR_RETURN(kernel.sun_visibility, frame.buffers.Get(kSunVisibility));
  }
  if (sends && !frame.mesh.lamps.empty()) {
    AFAR_ASSIGN_OR_RETURN(kernel.lamp_radiance, frame.buffers.Get(kLampRadiance));
  }
  return Launch(frame.device, kernel, grid.ItemCount());
}

}  // namespace afar
