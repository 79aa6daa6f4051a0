#pragma once

#include <map>
#include <vector>

#include "renderer/egl/gl_object.h"
#include "renderer/scene/dissolve.h"

namespace afar {

struct ClipSpace;

// An instance, as the vertex shader reads it.
struct Placement {
  Transform world_from_object;
  uint32_t instance;
  // Of its Dissolve, if it has one.
  float share;
  Vec3 pattern_origin;
  Vec3 pattern_scale;
};

// One draw call: the placements of a mesh that have the same winding and pattern.
struct Batch {
  uint32_t mesh;
  bool mirrored;
  uint32_t first_placement;
  uint32_t placement_count;
  Box bounds;  // In world space; not for a mesh that deforms.
  // Only if they dissolve.
  VisibilityPattern pattern;
  GLuint pattern_values;
  GLuint rest_vertices;  // Only if the mesh deforms.
};

// Some of a scene's instances in one pose, in OpenGL's memory. All but its destructor is for inside
// EglContext::Run(), and scenes are in host memory.
class DrawList {
 public:
  // The moving instances, or the others.
  void Gather(EglContext& egl, const MeshView& scene, bool moving);

  // All that a camera may see, at their levels of detail. `dissolves` is as in Frame. The vertices
  // of the last pose are kept unless `is_new_pose`.
  void GatherLevels(EglContext& egl, const MeshView& scene, Span<const Dissolve> dissolves,
                    const ClipSpace& clip, bool is_new_pose);

  const std::vector<Batch>& batches() const { return batches_; }
  GLuint placements() const { return placement_buffer_.name(); }
  GLuint deformed_vertices() const { return deformed_vertices_.name(); }

 private:
  // Instances that are equal but for `instance` and `bounds` share a batch.
  struct Entry {
    uint32_t mesh;
    bool mirrored;
    const float* pattern;
    uint32_t instance;
    Box bounds;
  };

  static Entry EntryOf(const MeshView& scene, uint32_t number);
  void Upload(EglContext& egl, const MeshView& scene, Span<const Dissolve> dissolves);
  template <class T>
  GLuint Constant(EglContext& egl, Span<const T> array);

  std::vector<Entry> entries_;
  std::vector<Placement> placements_;
  std::vector<Batch> batches_;
  GlObject placement_buffer_;
  GlObject deformed_vertices_;
  // Arrays of the pack, by their address and length.
  std::map<std::pair<const void*, size_t>, GlObject> constants_;
};

}  // namespace afar
