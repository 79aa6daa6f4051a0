#include "renderer/glare/spreader.h"

#include <algorithm>
#include <tuple>

namespace afar {
namespace {

uint32_t UsefulReach(const CellLayout& layout, uint32_t cells) {
  return layout.billboards > 0 ? 0 : Min(layout.reach, cells - 1);
}

// With room for what spreads past the picture, so that nothing wraps round.
FftShape ShapeOf(const CellLayout& layout) {
  return {FastFftSize(layout.columns + UsefulReach(layout, layout.columns)),
          FastFftSize(layout.rows + UsefulReach(layout, layout.rows)), /*real=*/true};
}

uint32_t SpotCount(const CellLayout& layout) {
  return GlareSpotKernel::SpotsAlong(layout.columns) * GlareSpotKernel::SpotsAlong(layout.rows);
}

}  // namespace

uint64_t GlareSpreader::BytesFor(const CellLayout& layout) {
  const uint64_t plane = ShapeOf(layout).Floats() * sizeof(float);
  if (layout.billboards > 0) return 7 * plane + 2 * sizeof(GlareSpot) * SpotCount(layout);
  // Two of them are cuFFT's work areas.
  return 12 * plane;
}

absl::StatusOr<GlarePlanes> GlareSpreader::NewCells(const CellLayout& layout) {
  if (layout != layout_) version_.reset();
  layout_ = layout;
  has_new_cells_ = true;
  const FftShape shape = ShapeOf(layout);
  cells_ = {nullptr, layout.columns, layout.rows, shape.Stride(), shape.Stride() * shape.height};
  AFAR_ASSIGN_OR_RETURN(cells_.values, cell_values_.Reserve(device_, 4 * shape.Floats()));
  return cells_;
}

absl::StatusOr<GlarePlanes> GlareSpreader::Spread(const GlareSpread& spread, uint64_t version) {
  GlarePlanes result = cells_;
  AFAR_ASSIGN_OR_RETURN(result.values, result_values_.Reserve(device_, 3 * size_t{result.step}));
  const bool is_new_spread = version_ != version;
  if (!is_new_spread && !has_new_cells_) return result;
  version_.reset();
  AFAR_RETURN_IF_ERROR(layout_.billboards > 0 ? DrawBillboards(spread, result)
                                              : Convolve(spread, is_new_spread, result));
  version_ = version;
  has_new_cells_ = false;
  return result;
}

absl::Status GlareSpreader::Convolve(const GlareSpread& spread, bool is_new_spread,
                                     const GlarePlanes& result) {
  const FftShape shape = ShapeOf(layout_);
  AFAR_ASSIGN_OR_RETURN(Fft * fft, fft_.For(device_, shape));
  GlarePlanes wrapped = cells_;
  AFAR_ASSIGN_OR_RETURN(wrapped.values, spread_spectrum_.Reserve(device_, 3 * shape.Floats()));
  if (is_new_spread) {
    const WrapSpreadKernel wrap = {.spread = spread,
                                   .reach_x = UsefulReach(layout_, layout_.columns),
                                   .reach_y = UsefulReach(layout_, layout_.rows),
                                   .width = shape.width,
                                   .height = shape.height,
                                   .wrapped = wrapped};
    AFAR_RETURN_IF_ERROR(Launch(device_, wrap, wrapped.step));
  }
  for (uint32_t plane = 0; plane < 3; ++plane) {
    if (is_new_spread) AFAR_RETURN_IF_ERROR(fft->Forward(wrapped.Plane(plane)));
    if (has_new_cells_) AFAR_RETURN_IF_ERROR(fft->Forward(cells_.Plane(plane)));
    const auto spectrum = [&](const GlarePlanes& planes) {
      return reinterpret_cast<Vec2*>(planes.Plane(plane));
    };
    const SpectrumProductKernel multiply = {spectrum(cells_), spectrum(wrapped), spectrum(result)};
    AFAR_RETURN_IF_ERROR(Launch(device_, multiply, result.step / 2));
    AFAR_RETURN_IF_ERROR(fft->Inverse(result.Plane(plane)));
  }
  return absl::OkStatus();
}

absl::Status GlareSpreader::DrawBillboards(const GlareSpread& spread, const GlarePlanes& result) {
  if (has_new_cells_) AFAR_RETURN_IF_ERROR(FindBrightestSpots());
  AFAR_ASSIGN_OR_RETURN(const GlareSpot* spots, spots_.Upload(device_, brightest_));
  const GlareBillboardKernel draw = {spots, static_cast<uint32_t>(brightest_.size()), spread,
                                     result};
  return Launch(device_, draw, result.stride * result.height);
}

absl::Status GlareSpreader::FindBrightestSpots() {
  const uint32_t count = SpotCount(layout_);
  AFAR_ASSIGN_OR_RETURN(GlareSpot * spots, spots_.Reserve(device_, count));
  AFAR_RETURN_IF_ERROR(Launch(device_, GlareSpotKernel{cells_, spots}, count));
  brightest_.resize(count);
  AFAR_RETURN_IF_ERROR(device_.CopyToHost(brightest_.data(), spots, count * sizeof(GlareSpot)));
  std::erase_if(brightest_, [](const GlareSpot& spot) { return Luminance(spot.light) <= 0; });
  const auto kept =
      brightest_.begin() + Min(static_cast<uint32_t>(brightest_.size()), layout_.billboards);
  std::partial_sort(
      brightest_.begin(), kept, brightest_.end(), [](const GlareSpot& a, const GlareSpot& b) {
        return std::tuple(Luminance(a.light), a.y, a.x) > std::tuple(Luminance(b.light), b.y, b.x);
      });
  brightest_.erase(kept, brightest_.end());
  return absl::OkStatus();
}

}  // namespace afar
