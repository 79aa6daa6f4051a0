#include "client/window/keys.h"

namespace afar {
namespace {

using enum KeyAction;

enum class Press { kOnce, kRepeats, kWithControl };

struct Binding {
  std::string_view key;
  KeyAction action;
  Press press = Press::kOnce;
};

constexpr Binding kBindings[] = {
    {"Left", kLeft, Press::kRepeats},
    {"Right", kRight, Press::kRepeats},
    {"Up", kUp, Press::kRepeats},
    {"Down", kDown, Press::kRepeats},
    {"+", kZoomIn, Press::kRepeats},
    {"=", kZoomIn, Press::kRepeats},
    {"Keypad +", kZoomIn, Press::kRepeats},
    {"-", kZoomOut, Press::kRepeats},
    {"Keypad -", kZoomOut, Press::kRepeats},
    {"Return", kClickCentre},
    {"R", kReset},
    {"C", kCamera},
    {"M", kMode},
    {"O", kOutput},
    {"N", kAnimation},
    {"Tab", kChooseDial},
    {",", kLowerDial, Press::kRepeats},
    {".", kRaiseDial, Press::kRepeats},
    {"PageDown", kLowerDial, Press::kRepeats},
    {"PageUp", kRaiseDial, Press::kRepeats},
    {"Space", kPlay},
    {"S", kSave, Press::kWithControl},
    {"C", kCopy, Press::kWithControl},
    {"F", kFullScreen},
    {"F11", kFullScreen},
    {"I", kStatistics},
    {"H", kHelp},
    {"F1", kHelp},
    {"/", kHelp},  // Where most keyboards have "?".
    {"Escape", kEscape},
    {"Q", kQuit, Press::kWithControl},
    {"W", kQuit, Press::kWithControl},
};

}  // namespace

std::optional<KeyAction> ActionOfKey(std::string_view key, bool with_control, bool is_repeat) {
  for (const Binding& binding : kBindings) {
    if (binding.key != key || with_control != (binding.press == Press::kWithControl)) continue;
    if (!is_repeat || binding.press == Press::kRepeats) return binding.action;
  }
  return std::nullopt;
}

std::vector<PanelRow> HelpRows() {
  return {
      {.text = "Move", .strong = true},
      {"Drag, or arrows", "Orbit"},
      {"Right-drag, or Shift+arrows", "Pan"},
      {"Wheel, or + −", "Zoom"},
      {"W A S D, Q E", "Fly; Shift is faster; drag to steer"},
      {"Click, or Enter", "Name an object"},
      {"Double-click, or Shift+Enter", "Focus on a point"},
      {"R", "Reset the camera"},
      {.text = "Choose (Shift goes back)", .strong = true},
      {"C", "One of the scene's cameras"},
      {"M", "Mode"},
      {"O", "Output"},
      {"N", "Animation"},
      {"Tab", "Time, or a parameter"},
      {"Comma, period", "Lower or raise it; Shift is finer"},
      {"Space", "Play or pause it"},
      {.text = "Window", .strong = true},
      {"Ctrl+S", "Save a full-quality still"},
      {"Ctrl+C", "Copy and print the view as flags"},
      {"F", "Full screen"},
      {"I", "Statistics"},
      {"H", "This help"},
      {"Ctrl+Q", "Quit"},
  };
}

}  // namespace afar
