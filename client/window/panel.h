#pragma once

#include <optional>
#include <string>
#include <vector>

namespace afar {

// One line of a panel. Its texts may be anyone's bytes.
struct PanelRow {
  std::string label;  // Without one, the text spans the panel, and wraps.
  std::string text;
  std::optional<double> bar;  // A share from 0 to 1, drawn between the two.
  bool strong = false;

  bool operator==(const PanelRow&) const = default;
};

// Words over the picture.
struct Panel {
  enum class Place { kTopRight, kBottom, kCentre, kTop };

  Place place = Place::kBottom;
  std::vector<PanelRow> rows;

  bool operator==(const Panel&) const = default;
};

}  // namespace afar
