#pragma once

#include "afar/v1/quality.pb.h"
#include "renderer/frame/pass.h"

// For settings that leave the choice to the frame's quality unless a view makes it.

namespace afar {

// The one that the settings name, or else `unnamed`.
inline Quality QualityOf(const v1::QualitySettings& settings, Quality unnamed) {
  if (settings.preset() == v1::QUALITY_PRESET_FAST) return Quality::kFast;
  if (settings.preset() == v1::QUALITY_PRESET_BALANCED) return Quality::kBalanced;
  return settings.preset() == v1::QUALITY_PRESET_BEST ? Quality::kBest : unnamed;
}

template <class T>
T ByQuality(Quality quality, T fast, T balanced, T best) {
  return quality == Quality::kFast ? fast : (quality == Quality::kBalanced ? balanced : best);
}

inline bool IsOn(v1::Toggle toggle, bool if_unspecified) {
  return toggle == v1::TOGGLE_UNSPECIFIED ? if_unspecified : toggle == v1::TOGGLE_ON;
}

// For a number whose 0 leaves the choice.
template <class T>
T GivenOr(T setting, T if_zero) {
  return setting != 0 ? setting : if_zero;
}

}  // namespace afar
