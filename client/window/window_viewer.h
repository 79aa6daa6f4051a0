#pragma once

#include <absl/status/status.h>

#include <string>

#include "client/window/errands.h"
#include "client/window/frame_statistics.h"
#include "client/window/gestures.h"
#include "client/window/keys.h"
#include "client/window/overlay.h"
#include "client/window/picture_feed.h"
#include "client/window/run_window.h"
#include "client/window/screen.h"
#include "client/window/view_choices.h"

namespace afar {

// Joins a person's choices, the stream and the screen. For the main thread.
class WindowViewer {
 public:
  // `screen` and `stream` must outlive it.
  WindowViewer(const WindowOptions& options, Screen& screen, VideoStream& stream,
               VideoDecoder decoder, ViewChoices choices);

  Gestures& gestures() { return gestures_; }
  CameraMotion& motion() { return choices_.motion(); }

  void Act(KeyAction action, bool with_shift);
  void Click(const Gestures::Click& click);
  // A hidden window asks for no frames.
  void SetHidden(bool hidden);
  void Quit() { quits_ = true; }

  // Moves the camera and what plays up to the present. Call it before handling events.
  void Advance();
  // Sends the view if it has changed, and shows what has come. Fails once the stream is over.
  absl::Status Update();

  // How long there is nothing to do, unless an event comes.
  double IdleSeconds() const;
  bool quits() const { return quits_; }

  // Waits for a still that is being saved.
  void Finish();

 private:
  void Say(const std::string& text) { overlay_.Say(text, now_); }
  // Says what went wrong, if anything.
  bool Check(const char* what, const absl::Status& status);

  void Nudge(const ScreenPoint& way, bool pans);
  void ActOnDial(KeyAction action, bool with_shift);
  void Save();
  void Copy();

  void FollowServer();
  void AskForCamera();
  void SendView();
  v1::View View() const { return choices_.View(screen_.PictureSize()); }

  const std::string address_;
  Screen& screen_;
  VideoStream& stream_;
  ViewChoices choices_;
  Gestures gestures_;
  Overlay overlay_;
  FrameStatistics statistics_;

  double now_;
  bool hidden_ = false;
  bool quits_ = false;
  bool has_picture_ = false;
  bool asks_for_camera_ = false;
  bool shows_statistics_ = false;
  double statistics_due_ = 0;
  uint64_t reconnects_ = 0;
  uint64_t scene_replacements_ = 0;
  v1::View sent_view_;
  double next_view_ = 0;  // The earliest time to send one.

  PictureFeed feed_;
  Errands questions_;
  Errands saves_;  // Apart, since a still may take minutes.
};

}  // namespace afar
