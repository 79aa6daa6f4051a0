#pragma once

#include <optional>

#include "renderer/glare/spreading_kernels.h"
#include "renderer/glare/workspace.h"

namespace afar {

// How a picture is divided into square cells, and how they spread their light.
struct CellLayout {
  uint32_t cell = 1;  // Its side, in pixels.
  uint32_t columns = 0;
  uint32_t rows = 0;
  uint32_t reach = 0;       // The spread's, in cells.
  uint32_t billboards = 0;  // The most that are drawn. 0 means convolution.

  bool operator==(const CellLayout&) const = default;
};

// Lays the glare of a point over a picture's cells. It transforms neither again until it changes.
class GlareSpreader {
 public:
  // Of the host's and the device's memory.
  static uint64_t BytesFor(const CellLayout& layout);

  explicit GlareSpreader(Device& device) : device_(device) {}

  // Four planes for a new picture: its red, green and blue, and a spare. The caller fills all
  // `step` values of the first three, with zeros beyond the picture.
  absl::StatusOr<GlarePlanes> NewCells(const CellLayout& layout);

  // The light that the cells get from each other. Equal versions name equal spreads.
  absl::StatusOr<GlarePlanes> Spread(const GlareSpread& spread, uint64_t version);

 private:
  absl::Status Convolve(const GlareSpread& spread, bool is_new_spread, const GlarePlanes& result);
  absl::Status DrawBillboards(const GlareSpread& spread, const GlarePlanes& result);
  absl::Status FindBrightestSpots();

  Device& device_;
  CellLayout layout_;
  GlarePlanes cells_;
  bool has_new_cells_ = false;
  std::optional<uint64_t> version_;
  GlareBuffer<float> cell_values_;
  GlareBuffer<float> result_values_;

  KeptFft fft_;
  GlareBuffer<float> spread_spectrum_;

  GlareBuffer<GlareSpot> spots_;
  std::vector<GlareSpot> brightest_;
};

}  // namespace afar
