#pragma once

#include "renderer/lod/level_choice.h"
#include "renderer/lod/lod_kernels.h"
#include "renderer/lod/mirrored_array.h"

namespace afar::lod {

// A viewer's copy of the instances, which name one level of each object.
class DrawnLevels {
 public:
  // Which level an object in transition draws.
  enum class Turn {
    kAlternating,  // Each in turn, thinned by its pattern.
    kWhole,        // The one that is whole.
    kTranslucent,  // The other, not thinned. Nothing else is drawn.
  };

  // `posed` is in host memory, and its instances name their own meshes.
  absl::Status Fill(const LevelChains& chains, const LevelChoice& choice, Turn turn,
                    const MeshView& posed, Device& device);

  // Has the frame draw them, until the next Fill(). If all are the scene's own, it does nothing.
  void ShowIn(Frame& frame) const;

  const Mark* marks() const { return marks_.on_device.data; }
  bool has_transitions() const { return has_transitions_; }

 private:
  MirroredArray<Instance> instances_;
  MirroredArray<Mark> marks_;
  std::vector<Dissolve> dissolves_;
  bool has_levels_ = false;
  bool has_transitions_ = false;
};

}  // namespace afar::lod
