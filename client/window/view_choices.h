#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "afar/v1/scene.pb.h"
#include "client/window/camera_motion.h"
#include "client/window/dial.h"

namespace afar {

// All that a person has chosen in the window, and the view that comes of it.
//
// The camera is either theirs, in motion(), or the scene's: one of the file's own, which may be
// animated, or a parameter's. The first move takes it over, for which the server must say where it
// stands: see motion().needs_camera().
class ViewChoices {
 public:
  // `asked` is the view to start at, and `resolved` what the server made of it.
  ViewChoices(v1::SceneInfo scene, v1::View asked, v1::View resolved);

  v1::View View(const v1::Size& size) const;

  const v1::SceneInfo& scene() const { return scene_; }
  CameraMotion& motion() { return motion_; }

  // Rises when the camera jumps, so that a late answer about the earlier one can be dropped.
  uint64_t cuts() const { return cuts_; }
  void TakeOverCamera(const v1::View& resolved);
  void ResetCamera();

  // Each goes one along its list, up or down and round, and says what it chose or why it cannot.
  std::string NextCamera(int direction);
  std::string NextMode(int direction);
  std::string NextOutput(int direction);
  std::string NextAnimation(int direction);

  const std::vector<Dial>& dials() const { return dials_; }
  size_t chosen_dial() const { return chosen_; }
  bool playing() const { return playing_; }
  // These need at least one dial.
  void NextDial(int direction);
  void StepDial(int direction, bool fine);
  void TogglePlay();

  void Advance(double seconds);
  bool changing() const { return playing_ || motion_.moving(); }

  // For a new pack, or another replica's: keeps the choices that it allows.
  void Adopt(v1::SceneInfo scene);

 private:
  void GiveCameraToScene(const v1::Camera& camera);
  void ApplyDial();
  void RebuildDials();

  v1::SceneInfo scene_;
  v1::View home_;  // As asked at the start.
  v1::View resolved_home_;
  v1::View view_;  // Its camera counts only while `motion_` has none.
  CameraMotion motion_;
  uint64_t cuts_ = 0;
  int file_camera_ = -1;  // The one chosen last.
  std::vector<Dial> dials_;
  size_t chosen_ = 0;
  bool playing_ = false;
};

}  // namespace afar
