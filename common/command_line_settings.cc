// Flags from the environment and from a config file.

#include <absl/strings/ascii.h>
#include <absl/strings/str_replace.h>
#include <absl/strings/str_split.h>

#include <algorithm>
#include <cstdlib>

#include "common/command_line.h"
#include "common/settings_file.h"
#include "common/status.h"
#include "common/text.h"

namespace afar {
namespace {

// "max-viewers" for --max-viewers, and "scene" for the positional SCENE.
std::string SettingName(const Argument& argument) {
  const size_t dashes = argument.names.rfind("--");
  return dashes == std::string::npos ? absl::AsciiStrToLower(argument.names)
                                     : argument.names.substr(dashes + 2);
}

// An empty variable counts as not set, since that is what Compose makes of a missing one.
std::optional<Setting> FromEnvironment(const std::string& name) {
  const std::string variable =
      "AFAR_" + absl::AsciiStrToUpper(absl::StrReplaceAll(name, {{"-", "_"}}));
  const char* value = std::getenv(variable.c_str());
  if (value == nullptr || *value == '\0') return std::nullopt;
  return Setting{name, value, variable};
}

absl::Status ApplyVariable(const Argument& argument, const Setting& setting) {
  std::vector<std::string> values = {setting.value};
  if (argument.repeats) values = absl::StrSplit(setting.value, ',', absl::SkipWhitespace());
  for (std::string& value : values) {
    if (argument.repeats) absl::StripAsciiWhitespace(&value);
    AFAR_RETURN_IF_ERROR(WithSubject(setting.origin, argument.parse(value)));
  }
  return absl::OkStatus();
}

}  // namespace

void Arguments::AllowSettings() {
  allows_settings_ = true;
  Flag("--config", "FILE", "Lines of `flag = value`. AFAR_FLAG variables win, and flags over both",
       config_file_);
}

absl::Status Arguments::ApplySettings(const std::vector<bool>& given) const {
  if (!allows_settings_) return absl::OkStatus();
  std::vector<bool> settled = given;
  for (size_t i = 0; i < arguments_.size(); ++i) {
    const std::optional<Setting> variable = FromEnvironment(SettingName(arguments_[i]));
    if (given[i] || !variable) continue;
    settled[i] = true;
    AFAR_RETURN_IF_ERROR(ApplyVariable(arguments_[i], *variable));
  }
  if (config_file_.empty()) return absl::OkStatus();
  AFAR_ASSIGN_OR_RETURN(const std::vector<Setting> settings, ReadSettingsFile(config_file_));
  for (const Setting& setting : settings) {
    const auto argument = std::ranges::find(arguments_, setting.name, SettingName);
    if (argument == arguments_.end() || setting.name == "config") {
      return absl::InvalidArgumentError(
          absl::StrCat(setting.origin, ": this command has no setting ", Quoted(setting.name)));
    }
    if (settled[argument - arguments_.begin()]) continue;
    AFAR_RETURN_IF_ERROR(WithSubject(absl::StrCat(setting.origin, ": ", setting.name),
                                     argument->parse(setting.value)));
  }
  return absl::OkStatus();
}

}  // namespace afar
