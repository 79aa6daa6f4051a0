#pragma once

#include <string>
#include <vector>

#include "client/window/panel.h"
#include "client/window/view_choices.h"

namespace afar {

// What is said over the picture. At rest that is nothing, but for what a person has opened.
// Times are in seconds.
class Overlay {
 public:
  // Each shows for a few seconds at the bottom, in place of what was there.
  void Say(std::vector<PanelRow> rows, double now);
  void Say(const std::string& text, double now) { Say({{.text = text}}, now); }
  void ShowDials(double now);

  std::vector<Panel> Panels(const ViewChoices& choices, double now) const;

  bool shows_help = false;
  std::vector<PanelRow> statistics;  // Empty to hide them.
  std::vector<PanelRow> trouble;     // Shown at the top for as long as it is set.

 private:
  std::vector<PanelRow> note_;  // Empty for the dials.
  double note_until_ = 0;
};

}  // namespace afar
