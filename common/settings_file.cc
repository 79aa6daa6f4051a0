#include "common/settings_file.h"

#include <absl/strings/ascii.h>
#include <absl/strings/str_replace.h>
#include <absl/strings/str_split.h>

#include "common/status.h"
#include "common/text.h"
#include "common/text_file.h"

namespace afar {
namespace {

absl::StatusOr<std::string> ValueOf(absl::string_view text) {
  if (!text.empty() && text.front() == '"') {
    const size_t end = text.find('"', 1);
    if (end == absl::string_view::npos) return absl::InvalidArgumentError("a quote is open");
    const absl::string_view rest = absl::StripAsciiWhitespace(text.substr(end + 1));
    if (!rest.empty() && rest.front() != '#') {
      return absl::InvalidArgumentError("there is text after the closing quote");
    }
    return std::string(text.substr(1, end - 1));
  }
  size_t end = 0;
  while (end < text.size() &&
         (text[end] != '#' || (end > 0 && !absl::ascii_isspace(text[end - 1])))) {
    ++end;
  }
  return std::string(absl::StripAsciiWhitespace(text.substr(0, end)));
}

}  // namespace

absl::StatusOr<std::vector<Setting>> ReadSettingsFile(const std::filesystem::path& path) {
  AFAR_ASSIGN_OR_RETURN(const std::string text, ReadTextFile(path));
  std::vector<Setting> settings;
  int number = 0;
  // Lines that were copied from a web page may have no-break spaces.
  const std::string plain = absl::StrReplaceAll(text, {{"\u00a0", " "}});
  for (absl::string_view line : absl::StrSplit(plain, '\n')) {
    const std::string origin = absl::StrCat(Printable(path.string()), ": line ", ++number);
    line = absl::StripAsciiWhitespace(line);
    if (line.empty() || line.front() == '#') continue;
    const size_t equals = line.find('=');
    if (equals == absl::string_view::npos) {
      return absl::InvalidArgumentError(origin + ": expected NAME = VALUE");
    }
    const absl::StatusOr<std::string> value =
        ValueOf(absl::StripAsciiWhitespace(line.substr(equals + 1)));
    AFAR_RETURN_IF_ERROR(WithSubject(origin, value.status()));
    settings.push_back(
        {std::string(absl::StripAsciiWhitespace(line.substr(0, equals))), *value, origin});
  }
  return settings;
}

}  // namespace afar
