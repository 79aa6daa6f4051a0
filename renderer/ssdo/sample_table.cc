#include "renderer/ssdo/sample_table.h"

#include "renderer/base/directions.h"

namespace afar {

void AppendSampleTable(uint32_t directions, uint32_t sample, std::vector<SampleTableRow>& table) {
  constexpr uint32_t kSets = kSampleTableSide * kSampleTableSide;
  for (uint32_t direction = 0; direction < directions; ++direction) {
    for (uint32_t y = 0; y < kSampleTableSide; ++y) {
      SampleTableRow& row = table.emplace_back();
      for (uint32_t x = 0; x < kSampleTableSide; ++x) {
        // Aligned 2x2 neighbours hold four sets in a row, which helps where the blur finds few.
        const uint32_t set = (x & 1U) | (y & 1U) << 1U | (x & 2U) << 1U | (y & 2U) << 2U;
        const uint32_t index = (sample * kSets + set) * directions + direction;
        const Vec2Of<uint32_t> bits = SobolPoint(index);
        const Vec3 point = Normalize(OnSphere(1 - 2 * UnitFromBits(bits.x ^ 0x5bd1e995U),
                                              UnitFromBits(bits.y ^ 0x27d4eb2fU)));
        for (uint32_t lane = x; lane < SampleTableRow::kLength; lane += kSampleTableSide) {
          row.x[lane] = point.x;
          row.y[lane] = point.y;
          row.z[lane] = point.z;
          row.jitter[lane] = UnitFromBits(0x80000000U + index * 0x9e3779b9U);
        }
      }
    }
  }
}

}  // namespace afar
