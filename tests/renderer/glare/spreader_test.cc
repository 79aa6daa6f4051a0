#include "renderer/glare/spreader.h"

#include "renderer/base/random.h"
#include "tests/renderer/glare/readings.h"
#include "tests/support/devices.h"

namespace afar {
namespace {

struct LitCell {
  int x;
  int y;
  Vec3 light;
};

// With no symmetry.
GlareSpread RandomSpread(Device& device, uint32_t reach, uint32_t seed,
                         GlareBuffer<float>& buffer) {
  GlareSpread spread = GlareSpread::Reaching(reach);
  std::vector<float> values(3 * size_t{spread.planes.step});
  for (uint32_t i = 0; i < values.size(); ++i) {
    if (i % spread.planes.stride - GlareSpread::kMargin > 2 * reach) continue;
    values[i] = UnitFromBits(Hash(i + Hash(seed)));
  }
  spread.planes.values = Must(buffer.Upload(device, values));
  return spread;
}

void Fill(Device& device, const GlarePlanes& cells, const std::vector<LitCell>& lit) {
  std::vector<float> values(3 * size_t{cells.step});
  GlarePlanes host = cells;
  host.values = values.data();
  for (const LitCell& cell : lit) host.StoreRgb(cell.light, cell.y * cells.stride + cell.x);
  Must(device.CopyToDevice(cells.values, values.data(), values.size() * sizeof(float)));
}

// The relative L2 error against a sum over all pairs of cells.
double ErrorOf(Device& device, const GlarePlanes& result, const GlareSpread& spread,
               const std::vector<LitCell>& lit) {
  const SpreadReading reading(device, spread);
  const std::vector<float> found = Fetch(device, result.values, 3 * size_t{result.step});
  const auto width = static_cast<int>(result.width);
  double error = 0;
  double size = 0;
  for (int i = 0; i < width * static_cast<int>(result.height); ++i) {
    const int x = i % width;
    const int y = i / width;
    for (int channel = 0; channel < 3; ++channel) {
      double wanted = 0;
      for (const LitCell& cell : lit) {
        wanted += cell.light[channel] * reading.At(x - cell.x, y - cell.y, channel);
      }
      error += Square(found[channel * result.step + y * result.stride + x] - wanted);
      size += Square(wanted);
    }
  }
  return std::sqrt(error / size);
}

TEST(GlareSpreader, ConvolvesAsASumOverCellsDoesAndWrapsNothingRound) {
  for (const auto& device : AllTestDevices()) {
    GlareSpreader spreader(*device);
    GlareBuffer<float> buffer;
    // The spread may be wider than the picture.
    for (const CellLayout& layout :
         {CellLayout{1, 1, 1, 3}, CellLayout{1, 37, 5, 40}, CellLayout{1, 64, 64, 16}}) {
      std::vector<LitCell> lit;
      const uint32_t count = layout.columns * layout.rows;
      for (uint32_t i = 0; i < count; ++i) {
        if (i != 0 && i != count - 1 && Hash(i) % 32 != 0) continue;
        lit.push_back({static_cast<int>(i % layout.columns),
                       static_cast<int>(i / layout.columns),
                       {1, UnitFromBits(Hash(i + 7)), ToFloat(i % 5)}});
      }
      Fill(*device, Must(spreader.NewCells(layout)), lit);
      // The second spread meets cells that are already transformed.
      for (const uint32_t version : {1U, 2U}) {
        const GlareSpread spread = RandomSpread(*device, layout.reach, version, buffer);
        const GlarePlanes result = Must(spreader.Spread(spread, version));
        EXPECT_LT(Noted("error", ErrorOf(*device, result, spread, lit)), 1e-5)
            << device->Description() << " " << layout.columns;
      }
    }
  }
}

TEST(GlareSpreader, BillboardsGoToTheBrightestSpots) {
  for (const auto& device : AllTestDevices()) {
    GlareSpreader spreader(*device);
    GlareBuffer<float> buffer;
    const GlareSpread spread = RandomSpread(*device, 21, 1, buffer);
    // The first two share a spot.
    Fill(*device, Must(spreader.NewCells({1, 70, 30, 21, 3})),
         {{33, 9, {2, 2, 2}},
          {37, 13, {2, 2, 2}},
          {0, 0, {9, 3, 1}},
          {69, 29, {1, 5, 2}},
          {50, 20, {1, 1, 1}}});
    EXPECT_LT(ErrorOf(*device, Must(spreader.Spread(spread, 1)), spread,
                      {{35, 11, {4, 4, 4}}, {0, 0, {9, 3, 1}}, {69, 29, {1, 5, 2}}}),
              1e-6)
        << device->Description();
  }
}

}  // namespace
}  // namespace afar
