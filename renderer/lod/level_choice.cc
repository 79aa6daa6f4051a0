#include "renderer/lod/level_choice.h"

#include <algorithm>

#include "afar/v1/view.pb.h"

namespace afar::lod {
namespace {

// A fade is quickened once its outgoing level is this far past its limit.
constexpr float kHurryingStrain = 2;
// Every shadow is lifted by the worst level's error, so a model that is far off must not count
// fully.
constexpr float kMaxLiftPerTolerance = 4;

}  // namespace

LevelChoice::LevelChoice(const LevelChains& chains) : chains_(chains) {
  const Span<const Member> members = chains.members();
  for (uint32_t i = 0; i < members.size; ++i) {
    if (members[i].leader == i) objects_.push_back({.members = {i, 0}});
    ++objects_.back().members.count;
  }
}

Subject LevelChoice::SubjectOf(const Object& object, const MeshView& scene) const {
  const Member& leader = chains_.members()[object.members.first];
  Subject subject = {.levels = chains_.LevelsOf(object.members.first),
                     .scale = LargestScale(scene.instances[leader.instance].world_from_object),
                     .importance = leader.importance};
  for (uint32_t i = 0; i < object.members.count; ++i) {
    subject.box.Grow(WorldBox(chains_, object.members.first + i, scene));
  }
  return subject;
}

void LevelChoice::Step(const Frame& frame) {
  const v1::LodSettings& settings = frame.view.settings().lod();
  const Selector selector(settings, frame.camera);
  const bool may_hold = settings.selector() == v1::LOD_SELECTOR_FIXED &&
                        settings.transition() != v1::LOD_TRANSITION_SWITCH;
  const float held = may_hold ? settings.fixed_level() - Floor(settings.fixed_level()) : 0;
  is_settled_ = true;
  has_fades_ = false;
  error_pixels_ = 0;
  beginning_.clear();
  for (Object& object : objects_) {
    const Subject subject = SubjectOf(object, frame.host_mesh);
    Fade& fade = object.fade;
    fade.draws_incoming = !fade.draws_incoming;
    bool begins = false;
    if (held > 0 && settings.fixed_level() < static_cast<float>(subject.levels.size - 1)) {
      begins = Hold(frame, ToUint(settings.fixed_level()), held, fade);
      object.on_screen = OnScreen(subject.box, frame.camera, frame.grid);
    } else {
      begins = Follow(frame, selector, subject, object);
    }
    if (begins) beginning_.emplace_back(0, &object);
    has_fades_ = has_fades_ || fade.IsActive();
    error_pixels_ = Max(selector.DistanceInPixels(subject, Max(fade.from, fade.to)), error_pixels_);
  }
  error_pixels_ = Min(error_pixels_, kMaxLiftPerTolerance * Max(settings.max_error_pixels(), 1.0f));
  if (!beginning_.empty()) StaggerTurns(frame.host_mesh);
}

bool LevelChoice::Hold(const Frame& frame, uint32_t level, float progress, Fade& fade) {
  const bool goes_on = frame.history.frames > 0 && fade.from == level && fade.to == level + 1;
  fade = {level, level + 1, progress, fade.draws_incoming};
  return !goes_on;
}

bool LevelChoice::Follow(const Frame& frame, const Selector& selector, const Subject& subject,
                         Object& object) {
  const v1::LodSettings& settings = frame.view.settings().lod();
  const uint32_t of_still = selector.Coarsest(subject);
  Fade& fade = object.fade;
  if (frame.history.frames == 0) {
    fade = {of_still, of_still};
    return false;
  }
  const bool moves = frame.history.camera_moved || frame.history.scene_moved;
  const uint32_t wanted =
      moves && of_still > fade.to ? selector.WithHysteresis(subject, fade.to) : of_still;
  bool begins = false;
  if (fade.IsActive() || wanted != fade.to) {
    object.on_screen = OnScreen(subject.box, frame.camera, frame.grid);
    if (object.on_screen.IsEmpty() || settings.transition() == v1::LOD_TRANSITION_SWITCH) {
      fade = {wanted, wanted};
    } else if (!fade.HasBegun() && wanted != fade.to) {
      fade = {fade.from, wanted};
    } else {
      if (fade.LeadsAwayFrom(wanted)) fade = fade.Reversed();
      begins = !fade.HasBegun();
      const float step = 1 / ToFloat(settings.transition_frames() + 1);
      fade.progress += step * Max(selector.Strain(subject, fade.from) / kHurryingStrain, 1.0f);
      if (!(fade.progress < 1 - step / 2)) fade = {fade.to, fade.to};
    }
  }
  is_settled_ = is_settled_ && !fade.IsActive() && fade.to == of_still;
  return begins && fade.IsActive();
}

// How many more triangles the object draws in this frame than in the next.
int64_t LevelChoice::SurplusOfTurn(const Object& object, const MeshView& scene) const {
  int64_t surplus = 0;
  for (uint32_t i = 0; i < object.members.count; ++i) {
    const auto triangles = [&](bool incoming) -> int64_t {
      const uint32_t mesh =
          chains_.LevelsOf(object.members.first + i)[object.fade.LevelOf(incoming)].mesh;
      return mesh == kNoMesh ? 0 : scene.meshes[mesh].triangle_count;
    };
    surplus += triangles(object.fade.draws_incoming) - triangles(!object.fade.draws_incoming);
  }
  return surplus;
}

// With one toggle for all, every other frame could get all the costly levels. So each fade that
// begins takes the turn that evens the frames out, the largest first.
void LevelChoice::StaggerTurns(const MeshView& scene) {
  int64_t surplus = 0;
  for (const Object& object : objects_) {
    if (object.fade.HasBegun()) surplus += SurplusOfTurn(object, scene);
  }
  for (auto& [size, object] : beginning_) {
    surplus -= SurplusOfTurn(*object, scene);
    // A still must not depend on what the viewer saw before.
    object->fade.draws_incoming = true;
    size = -std::abs(SurplusOfTurn(*object, scene));
  }
  std::ranges::sort(beginning_);
  for (const auto& [size, object] : beginning_) {
    const int64_t own = SurplusOfTurn(*object, scene);
    object->fade.draws_incoming = std::abs(surplus + own) <= std::abs(surplus - own);
    surplus += object->fade.draws_incoming ? own : -own;
  }
}

}  // namespace afar::lod
