#include "client/window/view_as_flags.h"

#include <absl/strings/ascii.h>
#include <absl/strings/str_cat.h>
#include <absl/strings/str_format.h>
#include <absl/strings/str_join.h>
#include <absl/strings/str_replace.h>
#include <google/protobuf/text_format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <vector>

#include "client/camera/triple.h"
#include "common/text.h"
#include "common/view_options.h"

namespace afar {
namespace {

using google::protobuf::FieldDescriptor;

std::string Number(double value) { return absl::StrFormat("%.9g", value); }

// Significant digits would be too few for survey coordinates.
std::string Fixed(double value, int decimals) {
  std::string text = absl::StrFormat("%.*f", decimals, value);
  text.erase(text.find_last_not_of('0') + 1);
  if (text.back() == '.') text.pop_back();
  return text == "-0" ? "0" : text;
}

std::string Point(const v1::Vector3& point, int decimals) {
  return absl::StrCat(Fixed(point.x(), decimals), ",", Fixed(point.y(), decimals), ",",
                      Fixed(point.z(), decimals));
}

int DecimalsFor(double length) {
  return static_cast<int>(std::clamp(6 - std::floor(std::log10(length)), 1.0, 30.0));
}

class FlagList {
 public:
  void Add(const char* name, const std::string& value) {
    const std::string word = Printable(value);
    const bool plain = std::all_of(word.begin(), word.end(), [](char c) {
      return absl::ascii_isalnum(c) || std::string_view("_-+.,=").find(c) != std::string_view::npos;
    });
    // With a space before it, a name such as "--x" could pass for a flag.
    absl::StrAppend(
        &text_, text_.empty() ? "--" : " --", name, word.starts_with('-') ? "=" : " ",
        plain ? word : absl::StrCat("'", absl::StrReplaceAll(word, {{"'", "'\\''"}}), "'"));
  }

  void AddCamera(const v1::Camera& camera) {
    if (!camera.name().empty()) Add("camera", camera.name());
    const Triple sight = Triple::Of(camera.target()) - Triple::Of(camera.eye());
    const int decimals = DecimalsFor(camera.has_eye() && camera.has_target() ? sight.Length() : 1);
    if (camera.has_eye()) Add("eye", Point(camera.eye(), decimals));
    if (camera.has_target()) Add("target", Point(camera.target(), decimals));
    if (camera.has_up())
      Add("up", Point(camera.up(), DecimalsFor(Triple::Of(camera.up()).Length())));
    AddNumbers("world-from-camera", camera.world_from_camera());
    AddNumbers("camera-from-world", camera.camera_from_world());
    if (camera.has_fov_degrees()) Add("fov", Number(camera.fov_degrees()));
    if (camera.has_orthographic_height()) Add("ortho", Number(camera.orthographic_height()));
    if (camera.has_intrinsics()) {
      const v1::Intrinsics& lens = camera.intrinsics();
      AddNumbers("intrinsics", std::vector{lens.fx(), lens.fy(), lens.cx(), lens.cy()});
    }
  }

  void AddSettings(const google::protobuf::Message& message, const std::string& prefix) {
    const auto& reflection = *message.GetReflection();
    std::vector<const FieldDescriptor*> fields;
    reflection.ListFields(message, &fields);
    for (const FieldDescriptor* field : fields) {
      const std::string path = prefix + field->name();
      if (field->message_type() != nullptr) {
        AddSettings(reflection.GetMessage(message, field), path + ".");
        continue;
      }
      std::string value;
      if (field->enum_type() != nullptr) {
        value = ShortName(field->enum_type(), reflection.GetEnumValue(message, field));
      } else {
        google::protobuf::TextFormat::PrintFieldValueToString(message, field, -1, &value);
      }
      Add("set", absl::StrCat(path, "=", value));
    }
  }

  const std::string& text() const { return text_; }

 private:
  template <class List>
  void AddNumbers(const char* name, const List& numbers) {
    const auto format = [](std::string* out, double value) {
      absl::StrAppendFormat(out, "%.13g", value);
    };
    if (!numbers.empty()) Add(name, absl::StrJoin(numbers, ",", format));
  }

  std::string text_;
};

}  // namespace

std::string ViewAsFlags(const std::string& scene, const v1::View& view) {
  FlagList flags;
  flags.Add("scene", scene);
  flags.AddCamera(view.camera());
  if (view.has_size())
    flags.Add("size", absl::StrCat(view.size().width(), "x", view.size().height()));
  if (view.mode() != v1::MODE_UNSPECIFIED) {
    flags.Add("mode", ShortName(v1::Mode_descriptor(), view.mode()));
  }
  if (view.aov() != v1::AOV_UNSPECIFIED)
    flags.Add("aov", ShortName(v1::Aov_descriptor(), view.aov()));
  const std::map<std::string, double> sorted(view.parameters().begin(), view.parameters().end());
  for (const auto& [name, value] : sorted)
    flags.Add("param", absl::StrCat(name, "=", Number(value)));
  if (view.time_seconds() != 0) flags.Add("time", Number(view.time_seconds()));
  if (!view.animation().empty()) flags.Add("animation", view.animation());
  flags.AddSettings(view.settings(), "");
  return flags.text();
}

}  // namespace afar
