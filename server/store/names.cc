#include "server/store/names.h"

#include <absl/strings/str_cat.h>
#include <absl/strings/str_join.h>
#include <absl/strings/str_split.h>

#include <vector>

#include "common/text.h"

namespace afar {
namespace {

constexpr size_t kMaxNameBytes = 100;
constexpr size_t kMaxPathBytes = 1024;
constexpr size_t kMaxPartBytes = 255;
constexpr size_t kMaxParts = 32;

// What is wrong with any name or path, or nothing.
std::string FaultOf(std::string_view text, size_t max_bytes) {
  if (text.empty()) return "is empty";
  if (text.size() > max_bytes) return absl::StrCat("is longer than ", max_bytes, " bytes");
  if (Printable(text) != text) return "has a control character, or is not UTF-8";
  if (text.find('\\') != std::string_view::npos) return "has a backslash";
  return "";
}

}  // namespace

absl::Status CheckSceneName(std::string_view name) {
  std::string fault = FaultOf(name, kMaxNameBytes);
  if (name.starts_with('.')) fault = "starts with a dot";
  if (name.find('/') != std::string_view::npos) fault = "has a slash";
  if (fault.empty()) return absl::OkStatus();
  return absl::InvalidArgumentError(absl::StrCat("the scene name ", Quoted(name), " ", fault));
}

absl::StatusOr<std::string> CleanUploadPath(std::string_view path) {
  const auto refuse = [path](const auto&... fault) {
    return absl::InvalidArgumentError(absl::StrCat("the path ", Quoted(path), " ", fault...));
  };
  if (const std::string fault = FaultOf(path, kMaxPathBytes); !fault.empty()) return refuse(fault);
  if (path.starts_with('/')) return refuse("is absolute, but must count from the upload's folder");
  std::vector<std::string> parts = absl::StrSplit(std::string(path), '/', absl::SkipEmpty());
  std::erase(parts, ".");
  if (parts.size() > kMaxParts) return refuse("has more than ", kMaxParts, " parts");
  for (const std::string& part : parts) {
    if (part == "..") return refuse("has '..', but must stay in the upload's folder");
    if (part.size() > kMaxPartBytes) return refuse("has a part of over ", kMaxPartBytes, " bytes");
  }
  return parts.empty() ? "." : absl::StrJoin(parts, "/");
}

}  // namespace afar
