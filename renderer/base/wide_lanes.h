#pragma once

#include <hwy/highway.h>

#include "renderer/base/lanes.h"

// The wide form of the vocabulary in lanes.h, over Highway, for the instruction set that this file
// is compiled for. Only define_kernel.h includes it. The types live in a namespace named after
// that instruction set, so templates instantiated with them never share a symbol.

namespace afar::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using FloatTag = hn::ScalableTag<float>;
using UintTag = hn::ScalableTag<uint32_t>;
using IntTag = hn::ScalableTag<int32_t>;
using PairTag = hn::ScalableTag<uint64_t>;
inline constexpr uint32_t kWidth = hn::MaxLanes(FloatTag());

struct WideMask {
  WideMask() = default;
  AFAR_HD explicit WideMask(hn::Mask<FloatTag> mask) : raw(mask) {}
  AFAR_HD explicit WideMask(hn::Mask<UintTag> mask) : raw(hn::RebindMask(FloatTag(), mask)) {}
  AFAR_HD WideMask(bool all) : raw(hn::FirstN(FloatTag(), all ? kWidth : 0)) {}

  AFAR_HD hn::Mask<UintTag> ForUint() const { return hn::RebindMask(UintTag(), raw); }

  hn::Mask<FloatTag> raw;
};

AFAR_HD WideMask operator&&(WideMask a, WideMask b) { return WideMask(hn::And(a.raw, b.raw)); }
AFAR_HD WideMask operator||(WideMask a, WideMask b) { return WideMask(hn::Or(a.raw, b.raw)); }
AFAR_HD WideMask operator!(WideMask a) { return WideMask(hn::Not(a.raw)); }
AFAR_HD bool Any(WideMask mask) { return !hn::AllFalse(FloatTag(), mask.raw); }
AFAR_HD bool All(WideMask mask) { return hn::AllTrue(FloatTag(), mask.raw); }
AFAR_HD uint32_t LaneBits(WideMask mask) {
  uint8_t bytes[8] = {};
  hn::StoreMaskBits(FloatTag(), mask.raw, bytes);
  return bytes[0] | static_cast<uint32_t>(bytes[1]) << 8U;
}

struct WideUint {
  WideUint() = default;
  AFAR_HD WideUint(hn::Vec<UintTag> lanes) : raw(lanes) {}
  AFAR_HD WideUint(uint32_t value) : raw(hn::Set(UintTag(), value)) {}

  AFAR_HD static WideUint Load(const uint32_t* from) { return hn::LoadU(UintTag(), from); }
  AFAR_HD static WideUint Iota() {
    static constexpr uint32_t kIndices[] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    return Load(kIndices);
  }
  AFAR_HD hn::Vec<IntTag> Signed() const { return hn::BitCast(IntTag(), raw); }

  hn::Vec<UintTag> raw;
};

AFAR_HD WideUint operator+(WideUint a, WideUint b) { return hn::Add(a.raw, b.raw); }
AFAR_HD WideUint operator-(WideUint a, WideUint b) { return hn::Sub(a.raw, b.raw); }
AFAR_HD WideUint operator*(WideUint a, WideUint b) { return hn::Mul(a.raw, b.raw); }
AFAR_HD WideUint operator&(WideUint a, WideUint b) { return hn::And(a.raw, b.raw); }
AFAR_HD WideUint operator|(WideUint a, WideUint b) { return hn::Or(a.raw, b.raw); }
AFAR_HD WideUint operator^(WideUint a, WideUint b) { return hn::Xor(a.raw, b.raw); }
AFAR_HD WideUint operator~(WideUint a) { return hn::Not(a.raw); }
AFAR_HD WideUint operator<<(WideUint a, WideUint bits) { return hn::Shl(a.raw, bits.raw); }
AFAR_HD WideUint operator>>(WideUint a, WideUint bits) { return hn::Shr(a.raw, bits.raw); }
AFAR_HD WideUint operator<<(WideUint a, uint32_t bits) {
  return hn::ShiftLeftSame(a.raw, static_cast<int>(bits));
}
AFAR_HD WideUint operator>>(WideUint a, uint32_t bits) {
  return hn::ShiftRightSame(a.raw, static_cast<int>(bits));
}
AFAR_HD WideMask operator==(WideUint a, WideUint b) { return WideMask(hn::Eq(a.raw, b.raw)); }
AFAR_HD WideMask operator!=(WideUint a, WideUint b) { return !(a == b); }
AFAR_HD WideMask operator<(WideUint a, WideUint b) { return WideMask(hn::Lt(a.raw, b.raw)); }
AFAR_HD WideMask operator>(WideUint a, WideUint b) { return b < a; }
AFAR_HD WideMask operator<=(WideUint a, WideUint b) { return !(b < a); }
AFAR_HD WideMask operator>=(WideUint a, WideUint b) { return !(a < b); }
AFAR_HD WideUint Min(WideUint a, WideUint b) { return hn::Min(a.raw, b.raw); }
AFAR_HD WideUint Max(WideUint a, WideUint b) { return hn::Max(a.raw, b.raw); }
AFAR_HD WideUint PopCount(WideUint x) { return hn::PopulationCount(x.raw); }
AFAR_HD WideUint Select(WideMask mask, WideUint yes, WideUint no) {
  return hn::IfThenElse(mask.ForUint(), yes.raw, no.raw);
}
AFAR_HD void Store(WideUint value, uint32_t* to) { hn::StoreU(value.raw, UintTag(), to); }
AFAR_HD uint32_t ReduceMin(WideUint x) { return hn::GetLane(hn::MinOfLanes(UintTag(), x.raw)); }
AFAR_HD uint32_t ReduceMax(WideUint x) { return hn::GetLane(hn::MaxOfLanes(UintTag(), x.raw)); }
AFAR_HD uint32_t FirstActive(WideUint value, WideMask mask) {
  return hn::ExtractLane(value.raw, hn::FindKnownFirstTrue(FloatTag(), mask.raw));
}

AFAR_HD WideUint Gather(const uint32_t* base, WideUint index) {
  return hn::GatherIndex(UintTag(), base, index.Signed());
}

AFAR_HD void GatherPair(const uint32_t* base, WideUint index, WideUint& first, WideUint& second) {
  const auto* pairs = reinterpret_cast<const uint64_t*>(base);
  const hn::ScalableTag<int64_t> offset_tag;
  const hn::Half<IntTag> half;
  const auto gather = [&](hn::Vec<hn::Half<IntTag>> indices) AFAR_INLINE_LAMBDA {
    const auto byte_offsets = hn::ShiftLeft<2>(hn::PromoteTo(offset_tag, indices));
    return hn::BitCast(UintTag(), hn::GatherOffset(PairTag(), pairs, byte_offsets));
  };
  const auto low = gather(hn::LowerHalf(half, index.Signed()));
  const auto high = gather(hn::UpperHalf(half, index.Signed()));
  first = hn::ConcatEven(UintTag(), high, low);
  second = hn::ConcatOdd(UintTag(), high, low);
}

struct WideFloat {
  using Uint = WideUint;
  using Mask = WideMask;
  static constexpr uint32_t kCount = kWidth;

  WideFloat() = default;
  AFAR_HD WideFloat(hn::Vec<FloatTag> lanes) : raw(lanes) {}
  AFAR_HD WideFloat(float value) : raw(hn::Set(FloatTag(), value)) {}

  AFAR_HD static WideFloat Load(const float* from) { return hn::LoadU(FloatTag(), from); }

  // Friends, so that a number converts to WideFloat only beside another WideFloat.
  AFAR_HD friend WideFloat operator+(WideFloat a, WideFloat b) { return hn::Add(a.raw, b.raw); }
  AFAR_HD friend WideFloat operator-(WideFloat a, WideFloat b) { return hn::Sub(a.raw, b.raw); }
  AFAR_HD friend WideFloat operator*(WideFloat a, WideFloat b) { return hn::Mul(a.raw, b.raw); }
  AFAR_HD friend WideFloat operator/(WideFloat a, WideFloat b) { return hn::Div(a.raw, b.raw); }
  AFAR_HD friend WideFloat operator-(WideFloat a) { return hn::Neg(a.raw); }
  AFAR_HD friend Mask operator==(WideFloat a, WideFloat b) { return Mask(hn::Eq(a.raw, b.raw)); }
  AFAR_HD friend Mask operator!=(WideFloat a, WideFloat b) { return !(a == b); }
  AFAR_HD friend Mask operator<(WideFloat a, WideFloat b) { return Mask(hn::Lt(a.raw, b.raw)); }
  AFAR_HD friend Mask operator>(WideFloat a, WideFloat b) { return b < a; }
  AFAR_HD friend Mask operator<=(WideFloat a, WideFloat b) { return Mask(hn::Le(a.raw, b.raw)); }
  AFAR_HD friend Mask operator>=(WideFloat a, WideFloat b) { return b <= a; }
  AFAR_HD friend WideFloat Min(WideFloat a, WideFloat b) { return hn::Min(a.raw, b.raw); }
  AFAR_HD friend WideFloat Max(WideFloat a, WideFloat b) { return hn::Max(a.raw, b.raw); }
  AFAR_HD friend WideFloat Select(Mask mask, WideFloat yes, WideFloat no) {
    return hn::IfThenElse(mask.raw, yes.raw, no.raw);
  }

  hn::Vec<FloatTag> raw;
};

AFAR_HD WideFloat Abs(WideFloat x) { return hn::Abs(x.raw); }
AFAR_HD WideFloat Sqrt(WideFloat x) { return hn::Sqrt(x.raw); }
AFAR_HD WideFloat Floor(WideFloat x) { return hn::Floor(x.raw); }
AFAR_HD WideFloat CopySign(WideFloat magnitude, WideFloat sign) {
  return hn::CopySign(magnitude.raw, sign.raw);
}
AFAR_HD WideFloat ToFloat(WideUint x) { return hn::ConvertTo(FloatTag(), x.Signed()); }
AFAR_HD WideUint ToUint(WideFloat x) {
  return hn::BitCast(UintTag(), hn::ConvertTo(IntTag(), x.raw));
}
AFAR_HD WideUint FloatBits(WideFloat x) { return hn::BitCast(UintTag(), x.raw); }
AFAR_HD WideFloat FloatFromBits(WideUint bits) { return hn::BitCast(FloatTag(), bits.raw); }
AFAR_HD void Store(WideFloat value, float* to) { hn::StoreU(value.raw, FloatTag(), to); }
AFAR_HD WideFloat Gather(const float* base, WideUint index) {
  return hn::GatherIndex(FloatTag(), base, index.Signed());
}
AFAR_HD float ReduceMin(WideFloat x) { return hn::GetLane(hn::MinOfLanes(FloatTag(), x.raw)); }
AFAR_HD float ReduceMax(WideFloat x) { return hn::GetLane(hn::MaxOfLanes(FloatTag(), x.raw)); }

}  // namespace afar::HWY_NAMESPACE
