#include "client/window/overlay.h"

#include <absl/strings/str_cat.h>

#include <utility>

#include "client/window/keys.h"

namespace afar {
namespace {

constexpr double kNoteSeconds = 4;

std::vector<PanelRow> DialRows(const ViewChoices& choices) {
  std::vector<PanelRow> rows;
  for (const Dial& dial : choices.dials()) {
    const bool chosen = rows.size() == choices.chosen_dial();
    rows.push_back({dial.info().name(), dial.Text(), dial.share(), chosen});
  }
  if (rows.empty()) return rows;
  rows.push_back(
      {.text = absl::StrCat(rows.size() > 1 ? "Tab chooses, " : "", "comma and period turn, Space ",
                            choices.playing() ? "pauses" : "plays")});
  return rows;
}

}  // namespace

void Overlay::Say(std::vector<PanelRow> rows, double now) {
  note_ = std::move(rows);
  note_until_ = now + kNoteSeconds;
}

void Overlay::ShowDials(double now) { Say(std::vector<PanelRow>(), now); }

std::vector<Panel> Overlay::Panels(const ViewChoices& choices, double now) const {
  std::vector<Panel> panels;
  const auto add = [&](Panel::Place place, std::vector<PanelRow> rows) {
    if (!rows.empty()) panels.push_back({place, std::move(rows)});
  };
  if (shows_help) {
    add(Panel::Place::kCentre, HelpRows());
  } else {
    if (trouble.empty()) add(Panel::Place::kTopRight, statistics);
    if (now < note_until_) add(Panel::Place::kBottom, note_.empty() ? DialRows(choices) : note_);
  }
  add(Panel::Place::kTop, trouble);
  return panels;
}

}  // namespace afar
