#include "server/encode/planar_frame.h"

#include <algorithm>
#include <cstddef>
#include <cstdint>

extern "C" {
#include <libavutil/frame.h>
}

namespace afar {
namespace {

uint8_t* Row(const AVFrame& frame, int plane, int y) {
  return frame.data[plane] + static_cast<ptrdiff_t>(y) * frame.linesize[plane];
}

constexpr int kFractionBits = 14;
constexpr int kHalf = 1 << (kFractionBits - 1);

constexpr int Fixed(double value) { return static_cast<int>(value * (1 << kFractionBits)); }

uint8_t ToByte(int fixed) {
  return static_cast<uint8_t>(std::clamp((fixed + kHalf) >> kFractionBits, 0, 255));
}

}  // namespace

void CopyToPlanes(const AVFrame& nv12, AVFrame& planar) {
  for (int y = 0; y < planar.height; ++y) {
    const uint8_t* from = Row(nv12, 0, std::min(y, nv12.height - 1));
    uint8_t* to = Row(planar, 0, y);
    std::copy_n(from, nv12.width, to);
    std::fill(to + nv12.width, to + planar.width, from[nv12.width - 1]);
  }
  const int pairs = nv12.width / 2;
  for (int y = 0; y < planar.height / 2; ++y) {
    const uint8_t* from = Row(nv12, 1, std::min(y, nv12.height / 2 - 1));
    uint8_t* cb = Row(planar, 1, y);
    uint8_t* cr = Row(planar, 2, y);
    for (int x = 0; x < pairs; ++x) {
      cb[x] = from[2 * x];
      cr[x] = from[2 * x + 1];
    }
    std::fill(cb + pairs, cb + planar.width / 2, cb[pairs - 1]);
    std::fill(cr + pairs, cr + planar.width / 2, cr[pairs - 1]);
  }
}

// The product of BT.709's matrix to RGB and BT.601's from it. Grey stays grey, so the new chroma
// does not depend on luma, and needs no resampling.
void ConvertToJfifColors(AVFrame& planar) {
  constexpr int kLumaGain = Fixed(255.0 / 219);
  constexpr double kChromaGain = 255.0 / 224;
  constexpr int kFromCb[] = {Fixed(0.101579 * kChromaGain), Fixed(0.989854 * kChromaGain),
                             Fixed(-0.072453 * kChromaGain)};
  constexpr int kFromCr[] = {Fixed(0.196076 * kChromaGain), Fixed(-0.110653 * kChromaGain),
                             Fixed(0.983398 * kChromaGain)};
  const int pairs = planar.width / 2;
  for (int y = 0; y < planar.height / 2; ++y) {
    uint8_t* upper = Row(planar, 0, 2 * y);
    uint8_t* lower = Row(planar, 0, 2 * y + 1);
    uint8_t* cb = Row(planar, 1, y);
    uint8_t* cr = Row(planar, 2, y);
    for (int x = 0; x < pairs; ++x) {
      const int blue = cb[x] - 128;
      const int red = cr[x] - 128;
      const int shift = kFromCb[0] * blue + kFromCr[0] * red - 16 * kLumaGain;
      for (uint8_t* luma : {upper + 2 * x, lower + 2 * x}) {
        luma[0] = ToByte(kLumaGain * luma[0] + shift);
        luma[1] = ToByte(kLumaGain * luma[1] + shift);
      }
      cb[x] = ToByte(Fixed(128) + kFromCb[1] * blue + kFromCr[1] * red);
      cr[x] = ToByte(Fixed(128) + kFromCb[2] * blue + kFromCr[2] * red);
    }
  }
}

}  // namespace afar
