#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "client/window/panel.h"

namespace afar {

enum class KeyAction {
  kLeft,
  kRight,
  kUp,
  kDown,
  kZoomIn,
  kZoomOut,
  kClickCentre,
  kReset,
  kCamera,
  kMode,
  kOutput,
  kAnimation,
  kChooseDial,
  kLowerDial,
  kRaiseDial,
  kPlay,
  kSave,
  kCopy,
  kFullScreen,
  kStatistics,
  kHelp,
  kEscape,
  kQuit,
};

// What a key does, if anything. `key` is the name on its cap, as SDL has it: "R", "Left", "F11".
// Only the keys that move something act again while they are held.
std::optional<KeyAction> ActionOfKey(std::string_view key, bool with_control, bool is_repeat);

std::vector<PanelRow> HelpRows();

}  // namespace afar
