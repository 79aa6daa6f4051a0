#include "renderer/pipeline/still.h"

#include <algorithm>

#include "renderer/image/encode.h"
#include "renderer/pipeline/renderer.h"
#include "renderer/pipeline/still_tiles.h"
#include "renderer/view/scaled_view.h"
#include "renderer/view/view_resolution.h"

namespace afar {
namespace {

// All tiles take their exposure from one small picture of the whole.
constexpr uint32_t kPreviewSide = 640;
constexpr uint32_t kPreviewSamples = 16;

v1::View Preview(const v1::View& whole) {
  const uint32_t side = std::max(whole.size().width(), whole.size().height());
  v1::View view = ScaledView(whole, std::min(1.0, 1.0 * kPreviewSide / side));
  view.mutable_settings()->mutable_refine()->set_samples(
      std::min(SampleTarget(view), kPreviewSamples));
  return view;
}

// Copies `tile` out of the values of `drawn`, which holds it, into those of the whole picture.
template <class T>
void Paste(const std::vector<T>& from, const PixelGrid& drawn, const PixelGrid& tile,
           const v1::Size& size, std::vector<T>& to) {
  const size_t channels = from.size() / (size_t{drawn.width} * drawn.height);
  to.resize(size_t{size.width()} * size.height() * channels);
  for (size_t y = tile.top; y < tile.top + tile.height; ++y) {
    std::copy_n(&from[((y - drawn.top) * drawn.width + tile.left - drawn.left) * channels],
                tile.width * channels, &to[(y * size.width() + tile.left) * channels]);
  }
}

}  // namespace

struct Still::State {
  explicit State(std::shared_ptr<const Scene> scene) : renderer(std::move(scene)) {}

  bool IsLinear() const { return format == v1::IMAGE_FORMAT_EXR || format == v1::IMAGE_FORMAT_NPY; }

  absl::Status StepPreview() {
    AFAR_RETURN_IF_ERROR(renderer.SetView(Preview(view)));
    AFAR_RETURN_IF_ERROR(renderer.RenderFrame());
    if (!renderer.converged()) return absl::OkStatus();
    AFAR_ASSIGN_OR_RETURN(const float stops, renderer.MeteredStops());
    v1::ToneSettings& tone = *tile_view.mutable_settings()->mutable_tone();
    tone.set_auto_exposure(false);
    tone.set_exposure_stops(std::clamp(tone.exposure_stops() + stops, -20.0f, 20.0f));
    needs_preview = false;
    return absl::OkStatus();
  }

  absl::Status StepTile() {
    const PixelGrid& tile = tiles[tiles_done].kept;
    const PixelGrid& drawn = tiles[tiles_done].drawn;
    AFAR_RETURN_IF_ERROR(renderer.SetView(tile_view, drawn));
    AFAR_RETURN_IF_ERROR(renderer.RenderFrame());
    tile_samples = renderer.samples();
    if (!renderer.converged()) return absl::OkStatus();
    const v1::Size& size = view.size();
    if (IsLinear()) {
      AFAR_ASSIGN_OR_RETURN(const LinearImage part, renderer.ReadLinear());
      Paste(part.values, drawn, tile, size, linear.values);
      linear = {size.width(), size.height(), part.channels, part.holds_ids,
                std::move(linear.values)};
    } else {
      AFAR_ASSIGN_OR_RETURN(const Rgba8Image part, renderer.ReadDisplay());
      Paste(part.pixels, drawn, tile, size, display.pixels);
      display = {size.width(), size.height(), std::move(display.pixels), part.has_alpha};
    }
    ++tiles_done;
    tile_samples = 0;
    return absl::OkStatus();
  }

  absl::StatusOr<std::string> Encode() const {
    if (format == v1::IMAGE_FORMAT_PNG) return EncodePng(display);
    if (format == v1::IMAGE_FORMAT_JPEG) return EncodeJpeg(display);
    if (format == v1::IMAGE_FORMAT_EXR) return EncodeExr(linear);
    return EncodeNpy(linear);
  }

  Renderer renderer;
  v1::View view;
  v1::View tile_view;
  v1::ImageFormat format = v1::IMAGE_FORMAT_PNG;
  std::vector<StillTile> tiles;
  uint32_t sample_target = 1;
  bool needs_preview = false;
  size_t tiles_done = 0;
  uint32_t tile_samples = 0;
  Rgba8Image display;
  LinearImage linear;
};

Still::Still(std::unique_ptr<State> state) : state_(std::move(state)) {}
Still::~Still() = default;

absl::StatusOr<std::unique_ptr<Still>> Still::Create(std::shared_ptr<const Scene> scene,
                                                     const v1::View& view,
                                                     const v1::StillOutput& output,
                                                     uint32_t tile_side) {
  if (!v1::ImageFormat_IsValid(output.format())) {
    return absl::InvalidArgumentError(
        absl::StrCat("the image format ", output.format(), " is unknown"));
  }
  v1::View wanted = view;
  if (output.aov() != v1::AOV_UNSPECIFIED) wanted.set_aov(output.aov());
  AFAR_ASSIGN_OR_RETURN(wanted, scene->Resolve(wanted));
  const bool is_color = wanted.aov() == v1::AOV_COLOR;
  const ViewPlan plan = ViewPlan::Of(scene->parts(), wanted);
  std::vector<StillTile> tiles = LayOutTiles(scene->parts(), wanted, plan, tile_side);

  auto state = std::make_unique<State>(std::move(scene));
  state->view = state->tile_view = wanted;
  if (output.format() != v1::IMAGE_FORMAT_UNSPECIFIED) state->format = output.format();
  state->tiles = std::move(tiles);
  // Overscan is a share of the whole picture, and a still has no use for its history.
  if (state->tiles.size() > 1) {
    state->tile_view.mutable_settings()->mutable_refine()->set_overscan(0);
  }
  state->sample_target = plan.sample_target;
  state->needs_preview = state->tiles.size() > 1 && is_color && !state->IsLinear() &&
                         wanted.settings().tone().auto_exposure();
  return std::unique_ptr<Still>(new Still(std::move(state)));
}

const v1::View& Still::view() const { return state_->view; }

absl::Status Still::Step() {
  if (done()) return absl::OkStatus();
  return state_->needs_preview ? state_->StepPreview() : state_->StepTile();
}

bool Still::done() const { return state_->tiles_done == state_->tiles.size(); }

double Still::progress() const {
  const double within = static_cast<double>(state_->tile_samples) / state_->sample_target;
  return (static_cast<double>(state_->tiles_done) + within) /
         static_cast<double>(state_->tiles.size());
}

absl::StatusOr<v1::EncodedImage> Still::Finish() {
  while (!done()) AFAR_RETURN_IF_ERROR(Step());
  v1::EncodedImage image;
  image.set_format(state_->format);
  image.set_aov(state_->view.aov());
  *image.mutable_size() = state_->view.size();
  AFAR_ASSIGN_OR_RETURN(*image.mutable_data(), state_->Encode());
  return image;
}

}  // namespace afar
