// What WindowViewer does for keys and clicks.

#include <absl/strings/str_format.h>

#include <algorithm>
#include <cmath>
#include <iostream>
#include <numbers>
#include <utility>

#include "client/window/numbered_file.h"
#include "client/window/view_as_flags.h"
#include "client/window/window_viewer.h"
#include "common/status.h"
#include "common/text.h"

namespace afar {
namespace {

// For one press of a key.
constexpr double kNudgeRadians = std::numbers::pi / 36;
constexpr double kNudgeHeights = 0.05;
constexpr double kZoomStep = 1.2;

uint32_t PixelAt(double from_centre, uint32_t side, uint32_t rows) {
  return static_cast<uint32_t>(std::clamp(from_centre * rows + 0.5 * side, 0.0, side - 1.0));
}

std::string Describe(const v1::PickResponse& pick) {
  const std::string& name = pick.object().name();
  return absl::StrFormat(
      "%s (id %d) at %.3f, %.3f, %.3f", name.empty() ? "An object with no name" : Printable(name),
      pick.object().id(), pick.position().x(), pick.position().y(), pick.position().z());
}

}  // namespace

void WindowViewer::Act(KeyAction action, bool with_shift) {
  using enum KeyAction;
  const int direction = with_shift ? -1 : 1;
  switch (action) {
    case kLeft:
    case kRight:
      return Nudge({.x = action == kRight ? 1.0 : -1.0}, with_shift);
    case kUp:
    case kDown:
      return Nudge({.y = action == kDown ? 1.0 : -1.0}, with_shift);
    case kZoomIn:
    case kZoomOut:
      return motion().Glide([factor = action == kZoomIn ? 1 / kZoomStep : kZoomStep](
                                OrbitCamera& camera) { camera.Zoom(factor, {}); });
    case kClickCentre:
      return Click({.is_second = with_shift});
    case kReset:
      return choices_.ResetCamera();
    case kCamera:
      return Say(choices_.NextCamera(direction));
    case kMode:
      return Say(choices_.NextMode(direction));
    case kOutput:
      return Say(choices_.NextOutput(direction));
    case kAnimation:
      return Say(choices_.NextAnimation(direction));
    case kChooseDial:
    case kLowerDial:
    case kRaiseDial:
    case kPlay:
      return ActOnDial(action, with_shift);
    case kSave:
      return Save();
    case kCopy:
      return Copy();
    case kFullScreen:
      Check("Cannot switch", screen_.SetFullScreen(!screen_.full_screen()));
      return;
    case kStatistics:
      shows_statistics_ = !shows_statistics_;
      return;
    case kHelp:
      overlay_.shows_help = !overlay_.shows_help;
      return;
    case kEscape:
      if (!std::exchange(overlay_.shows_help, false) && screen_.full_screen())
        Act(kFullScreen, false);
      return;
    case kQuit:
      return Quit();
  }
}

// As a drag that way would.
void WindowViewer::Nudge(const ScreenPoint& way, bool pans) {
  motion().Glide([=](OrbitCamera& camera) {
    if (pans) {
      camera.Pan({way.x * kNudgeHeights, way.y * kNudgeHeights});
    } else {
      camera.Circle(way.x * kNudgeRadians, way.y * kNudgeRadians);
    }
  });
}

void WindowViewer::ActOnDial(KeyAction action, bool with_shift) {
  if (choices_.dials().empty()) return Say("The scene has no parameters and no animation");
  if (action == KeyAction::kChooseDial) {
    choices_.NextDial(with_shift ? -1 : 1);
  } else if (action == KeyAction::kPlay) {
    choices_.TogglePlay();
  } else {
    choices_.StepDial(action == KeyAction::kRaiseDial ? 1 : -1, with_shift);
  }
  overlay_.ShowDials(now_);
}

void WindowViewer::Click(const Gestures::Click& click) {
  v1::PickRequest request;
  request.set_scene(choices_.scene().name());
  *request.mutable_view() = View();
  const v1::Size& size = request.view().size();
  request.set_x(PixelAt(click.point.x, size.width(), size.height()));
  request.set_y(PixelAt(click.point.y, size.height(), size.height()));
  questions_.Start<v1::PickResponse>(
      [request](const Client& client) { return client.Pick(request); },
      [this, click, cuts = choices_.cuts()](const absl::StatusOr<v1::PickResponse>& pick) {
        if (!Check("Cannot tell what is there", pick.status())) return;
        if (!pick->hit()) return Say("Nothing is there");
        Say(Describe(*pick));
        if (!click.is_second) {
          std::cout << "Picked " << Describe(*pick) << std::endl;
        } else if (cuts == choices_.cuts()) {
          const Triple point = Triple::Of(pick->position());
          motion().Glide([point](OrbitCamera& camera) { camera.Focus(point); });
        }
      });
}

void WindowViewer::Save() {
  if (saves_.busy()) return Say("The last still is not saved yet");
  Say("Rendering a still…");
  v1::RenderStillRequest request;
  request.set_scene(choices_.scene().name());
  *request.mutable_view() = View();
  saves_.Start<std::filesystem::path>(
      [request](const Client& client) -> absl::StatusOr<std::filesystem::path> {
        AFAR_ASSIGN_OR_RETURN(const v1::RenderStillResponse still, client.RenderStill(request));
        if (still.images().empty()) return absl::InternalError("the server sent no picture");
        return WriteNumberedPng({}, request.scene(), still.images(0).data());
      },
      [this](const absl::StatusOr<std::filesystem::path>& path) {
        if (!Check("Cannot save the still", path.status())) {
          std::cerr << "Cannot save the still: " << path.status().message() << '\n';
          return;
        }
        Say("Saved " + path->string());
        std::cout << "Saved " << path->string() << std::endl;
      });
}

void WindowViewer::Copy() {
  const std::string flags = ViewAsFlags(choices_.scene().name(), View());
  std::cout << flags << std::endl;
  if (Check("The view is printed, but not copied", Screen::SetClipboard(flags))) {
    overlay_.Say({{.text = "Copied", .strong = true}, {.text = flags}}, now_);
  }
}

void WindowViewer::Finish() {
  if (saves_.busy()) std::cerr << "Waiting for the still; Ctrl-C gives it up\n";
  saves_.Finish();
}

}  // namespace afar
