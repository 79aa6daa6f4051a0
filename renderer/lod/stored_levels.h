#pragma once

#include "renderer/pack/section.h"
#include "renderer/scene/dissolve.h"
#include "renderer/scene/rig_view.h"

// Levels of detail, as stored in a pack. Their meshes follow the scene's own in `mesh.meshes`.

namespace afar::lod {

inline constexpr uint32_t kMaxLevels = 32;
inline constexpr uint32_t kNoMesh = 0xffffffff;

// Lengths are in the units of the instance's object space, and never shrink along a chain.
struct Level {
  uint32_t mesh;   // kNoMesh if a supplied model has fewer parts than the object.
  float error;     // What the selector goes by.
  float distance;  // The most that it was found to lie from the finest level.
};
static_assert(sizeof(Level) == 12);

// An instance that has levels. They are sorted by `leader`.
struct Member {
  uint32_t instance;
  Slice levels;  // From its own mesh to the coarsest: at least two.
  // The first of the members that change level as one, as the parts of a supplied model do.
  uint32_t leader;
  uint32_t pattern;
  float importance;
  Box pattern_box;  // What the pattern spans, in object space before any animation.
};
static_assert(sizeof(Member) == 48);

// A VisibilityPattern that is not yet fitted to an object.
struct PatternTable {
  uint32_t first_value;
  Vec3Of<uint32_t> size;
  VisibilityPattern::Lookup lookup;
  uint32_t fills_box;  // If not, its cells are cubes.
  float repeats;
};
static_assert(sizeof(PatternTable) == 28);

inline constexpr SectionId kLevelsSection = {"lod.levels", 1};
inline constexpr SectionId kMembersSection = {"lod.members", 1};
inline constexpr SectionId kPatternsSection = {"lod.patterns", 1};
inline constexpr SectionId kPatternValuesSection = {"lod.pattern_values", 1};

// As the whole scene is drawn with every member at its last level.
inline uint64_t CoarsestTriangles(const MeshView& scene, Span<const Member> members,
                                  Span<const Level> levels) {
  uint64_t count = 0;
  for (const Instance& instance : scene.instances) count += scene.MeshOf(instance).triangle_count;
  for (const Member& member : members) {
    const uint32_t last = levels[member.levels.first + member.levels.count - 1].mesh;
    count -= scene.MeshOf(scene.instances[member.instance]).triangle_count;
    if (last != kNoMesh) count += scene.meshes[last].triangle_count;
  }
  return count;
}

// The most that the transform stretches a length, if it does not shear.
inline float LargestScale(const Transform& transform) {
  return Max(Max(Length(transform.x), Length(transform.y)), Length(transform.z));
}

}  // namespace afar::lod
