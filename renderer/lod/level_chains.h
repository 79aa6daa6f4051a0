#pragma once

#include <absl/status/statusor.h>

#include <memory>
#include <vector>

#include "renderer/lod/stored_levels.h"

namespace afar {

class Pack;

// A pack's levels of detail, checked. Immutable, and in host memory. The pack must outlive it.
class LevelChains {
 public:
  // What is worked out for each member when it is loaded.
  struct Fit {
    Box bounds;                   // Of all its levels, in object space; not if it deforms.
    const Vertex* rest_vertices;  // Null unless it deforms.
    VisibilityPattern pattern;
  };

  // Null if the pack has none. `mesh` and `rig` are the pack's, checked.
  static absl::StatusOr<std::shared_ptr<const LevelChains>> Load(Pack& pack, const MeshView& mesh,
                                                                 const RigView& rig);

  Span<const lod::Member> members() const { return members_; }
  Span<const lod::Level> LevelsOf(size_t member) const {
    return members_[member].levels.Of(levels_);
  }
  const Fit& FitOf(size_t member) const { return fits_[member]; }

  size_t scene_instances() const { return scene_instances_; }
  // As the whole scene is drawn, at either end of every chain.
  uint64_t finest_triangles() const { return finest_triangles_; }
  uint64_t coarsest_triangles() const { return coarsest_triangles_; }

 private:
  Span<const lod::Level> levels_;
  Span<const lod::Member> members_;
  std::vector<Fit> fits_;
  size_t scene_instances_ = 0;
  uint64_t finest_triangles_ = 0;
  uint64_t coarsest_triangles_ = 0;
};

}  // namespace afar
