#pragma once

#include "renderer/base/lanes.h"

namespace afar::lod {

// An object's way from one level to another. The incoming level fills in during the first half, and
// the outgoing one thins out during the second, so one of them is always whole.
struct Fade {
  uint32_t from = 0;
  uint32_t to = 0;  // The same at rest.
  // Below 1. A fade spends one frame at 0, which gives the next one a frame to be merged with.
  float progress = 0;
  bool draws_incoming = false;  // Whose turn it is.

  bool IsActive() const { return from != to; }
  bool HasBegun() const { return IsActive() && progress > 0; }

  // Whether `level` lies back where it came from, or beyond.
  bool LeadsAwayFrom(uint32_t level) const {
    return from < to ? level <= from : (from > to && level >= from);
  }
  // The same picture, on the way back.
  Fade Reversed() const { return {to, from, 1 - progress, !draws_incoming}; }

  uint32_t LevelOf(bool incoming) const { return incoming ? to : from; }
  float ShareOf(bool incoming) const { return Min(2 * (incoming ? progress : 1 - progress), 1.0f); }
  bool IncomingIsWhole() const { return progress >= 0.5f; }
};

}  // namespace afar::lod
