#pragma once

#include <vector>

#include "renderer/frame/pass.h"
#include "renderer/lod/fade.h"
#include "renderer/lod/selector.h"

namespace afar::lod {

// One viewer's levels, from frame to frame.
class LevelChoice {
 public:
  // Members that change level as one.
  struct Object {
    Slice members;
    Fade fade;
    ScreenBox on_screen = {};  // Only while the fade is active.
  };

  explicit LevelChoice(const LevelChains& chains);

  // Moves on to a frame whose instances still name their own meshes.
  void Step(const Frame& frame);

  const std::vector<Object>& objects() const { return objects_; }
  // Whether the levels are those of a still, and will stay.
  bool is_settled() const { return is_settled_; }
  bool has_fades() const { return has_fades_; }
  float error_pixels() const { return error_pixels_; }

 private:
  Subject SubjectOf(const Object& object, const MeshView& scene) const;
  // Both return whether the fade begins in this frame.
  bool Follow(const Frame& frame, const Selector& selector, const Subject& subject, Object& object);
  static bool Hold(const Frame& frame, uint32_t level, float progress, Fade& fade);
  void StaggerTurns(const MeshView& scene);
  int64_t SurplusOfTurn(const Object& object, const MeshView& scene) const;

  const LevelChains& chains_;
  std::vector<Object> objects_;
  std::vector<std::pair<int64_t, Object*>> beginning_;
  bool is_settled_ = true;
  bool has_fades_ = false;
  float error_pixels_ = 0;
};

}  // namespace afar::lod
