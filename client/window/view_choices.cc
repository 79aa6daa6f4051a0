#include "client/window/view_choices.h"

#include <absl/strings/str_cat.h>

#include <algorithm>
#include <cmath>

#include "client/camera/scene_view.h"
#include "common/view_options.h"

namespace afar {
namespace {

// From -1, which is no place in the list, it goes to the first or the last.
int Along(int index, int direction, int count) {
  if (index < 0) return direction > 0 ? 0 : count - 1;
  return (index + direction + count) % count;
}

template <class List>
int IndexOfName(const List& list, const std::string& name) {
  for (int i = 0; i < list.size(); ++i) {
    if (!name.empty() && list[i].name() == name) return i;
  }
  return -1;
}

int IndexOfMode(const v1::SceneInfo& scene, v1::Mode mode) {
  const auto found = std::find(scene.modes().begin(), scene.modes().end(), mode);
  return found == scene.modes().end() ? -1 : static_cast<int>(found - scene.modes().begin());
}

// Whether the view's camera may move with the clock or with a parameter.
bool SceneSteers(const v1::SceneInfo& scene, const v1::View& view) {
  const bool placed = HasOwnPlace(view.camera());
  const v1::ParameterInfo* path = CameraParameterOf(scene);
  if (path != nullptr && (!placed || view.parameters().contains(path->name()))) return true;
  const bool may_be_animated = !scene.cameras().empty() && !scene.animations().empty();
  return !view.camera().name().empty() || (!placed && may_be_animated);
}

bool Takes(const v1::ParameterInfo* info, double value) {
  if (info == nullptr) return false;
  if (info->kind() == v1::PARAMETER_KIND_PERIODIC) return true;
  return value >= info->min() && value <= info->max() &&
         (info->kind() != v1::PARAMETER_KIND_DISCRETE || value == std::floor(value));
}

void DropWhatIsGone(const v1::SceneInfo& scene, v1::View& view) {
  if (IndexOfMode(scene, view.mode()) < 0) view.clear_mode();
  if (IndexOfName(scene.animations(), view.animation()) < 0) view.clear_animation();
  if (IndexOfName(scene.cameras(), view.camera().name()) < 0) view.mutable_camera()->clear_name();
  auto& values = *view.mutable_parameters();
  for (auto value = values.begin(); value != values.end();) {
    const bool stays = Takes(ParameterNamed(scene, value->first), value->second);
    value = stays ? std::next(value) : values.erase(value);
  }
}

}  // namespace

ViewChoices::ViewChoices(v1::SceneInfo scene, v1::View asked, v1::View resolved)
    : scene_(std::move(scene)),
      home_(std::move(asked)),
      resolved_home_(std::move(resolved)),
      view_(home_) {
  ResetCamera();
}

v1::View ViewChoices::View(const v1::Size& size) const {
  v1::View view = view_;
  *view.mutable_size() = size;
  if (const std::optional<OrbitCamera> camera = motion_.shown()) {
    *view.mutable_camera() = camera->Message(size);
  }
  return view;
}

void ViewChoices::TakeOverCamera(const v1::View& resolved) {
  // Without the parameter the server takes the nearest place on its path.
  if (const v1::ParameterInfo* path = CameraParameterOf(scene_)) {
    view_.mutable_parameters()->erase(path->name());
    if (playing_ && !dials_[chosen_].info().cameras().empty()) playing_ = false;
  }
  motion_.Place(OrbitCamera(resolved, scene_.bounds()));
}

void ViewChoices::GiveCameraToScene(const v1::Camera& camera) {
  ++cuts_;
  motion_.Release();
  *view_.mutable_camera() = camera;
}

void ViewChoices::ResetCamera() {
  GiveCameraToScene(home_.camera());
  file_camera_ = IndexOfName(scene_.cameras(), home_.camera().name());
  if (const v1::ParameterInfo* path = CameraParameterOf(scene_)) {
    auto& values = *view_.mutable_parameters();
    values.erase(path->name());
    const auto given = home_.parameters().find(path->name());
    if (given != home_.parameters().end()) values[path->name()] = given->second;
    playing_ = false;
  }
  RebuildDials();
  if (!SceneSteers(scene_, home_)) TakeOverCamera(resolved_home_);
}

std::string ViewChoices::NextCamera(int direction) {
  if (scene_.cameras().empty()) return "The scene has no cameras of its own";
  file_camera_ = Along(file_camera_, direction, scene_.cameras_size());
  v1::Camera camera;
  camera.set_name(scene_.cameras(file_camera_).name());
  GiveCameraToScene(camera);
  if (const v1::ParameterInfo* path = CameraParameterOf(scene_)) {
    view_.mutable_parameters()->erase(path->name());
    playing_ = false;
  }
  return absl::StrCat("Camera ", file_camera_ + 1, " of ", scene_.cameras_size(), ": ",
                      camera.name());
}

std::string ViewChoices::NextMode(int direction) {
  if (scene_.modes().empty()) return "The scene lists no modes";
  const v1::Mode mode = view_.mode() == v1::MODE_UNSPECIFIED ? resolved_home_.mode() : view_.mode();
  view_.set_mode(scene_.modes(Along(IndexOfMode(scene_, mode), direction, scene_.modes_size())));
  return "Mode: " + ShortName(v1::Mode_descriptor(), view_.mode());
}

std::string ViewChoices::NextOutput(int direction) {
  const v1::Aov aov = view_.aov() == v1::AOV_UNSPECIFIED ? resolved_home_.aov() : view_.aov();
  view_.set_aov(static_cast<v1::Aov>(1 + Along(aov - 1, direction, v1::Aov_MAX)));
  return "Output: " + ShortName(v1::Aov_descriptor(), view_.aov());
}

std::string ViewChoices::NextAnimation(int direction) {
  const auto& animations = scene_.animations();
  if (animations.empty()) return "The scene has no animations";
  // The place after the last stands for no name.
  const int named = IndexOfName(animations, view_.animation());
  const int next = Along(named < 0 ? animations.size() : named, direction, animations.size() + 1);
  view_.set_animation(next < animations.size() ? animations[next].name() : "");
  RebuildDials();
  if (next == animations.size()) return "Animation: the scene's default";
  return "Animation: " + view_.animation();
}

void ViewChoices::NextDial(int direction) {
  playing_ = false;
  chosen_ = Along(static_cast<int>(chosen_), direction, static_cast<int>(dials_.size()));
}

void ViewChoices::StepDial(int direction, bool fine) {
  playing_ = false;
  dials_[chosen_].Step(direction, fine);
  ApplyDial();
}

void ViewChoices::TogglePlay() {
  playing_ = !playing_;
  if (playing_) ApplyDial();
}

void ViewChoices::ApplyDial() {
  const Dial& dial = dials_[chosen_];
  dial.Apply(view_);
  if (dial.info().cameras().empty() || (!motion_.shown() && !HasOwnPlace(view_.camera()))) return;
  GiveCameraToScene({});  // Back on the parameter's path.
}

void ViewChoices::Advance(double seconds) {
  motion_.Advance(seconds);
  if (!playing_) return;
  dials_[chosen_].Play(seconds);
  ApplyDial();
}

void ViewChoices::Adopt(v1::SceneInfo scene) {
  scene_ = std::move(scene);
  DropWhatIsGone(scene_, view_);
  DropWhatIsGone(scene_, home_);
  if (IndexOfMode(scene_, resolved_home_.mode()) < 0) {
    resolved_home_.set_mode(scene_.default_view().mode());
  }
  DropWhatIsGone(scene_, resolved_home_);
  if (file_camera_ >= scene_.cameras_size()) file_camera_ = -1;
  RebuildDials();
}

void ViewChoices::RebuildDials() {
  v1::View values = resolved_home_;
  values.clear_animation();
  values.clear_time_seconds();
  values.MergeFrom(view_);
  dials_ = Dial::AllOf(scene_, values);
  if (chosen_ < dials_.size()) return;
  chosen_ = 0;
  playing_ = false;
}

}  // namespace afar
