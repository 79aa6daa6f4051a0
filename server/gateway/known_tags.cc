#include "server/gateway/known_tags.h"

#include <absl/strings/ascii.h>
#include <absl/strings/str_cat.h>
#include <absl/strings/strip.h>

#include <algorithm>

#include "common/token_syntax.h"

namespace afar {
namespace {

constexpr size_t kMostTagBytes = 128;

// Takes the first member off a list. A comma between quotes does not end it.
absl::string_view TakeMember(absl::string_view& list) {
  size_t end = 0;
  for (bool quoted = false; end < list.size() && (quoted || list[end] != ','); ++end) {
    if (list[end] == '"') quoted = !quoted;
  }
  const absl::string_view member = list.substr(0, end);
  list.remove_prefix(std::min(end + 1, list.size()));
  return absl::StripAsciiWhitespace(member);
}

}  // namespace

bool IsUsableTag(const std::string& tag) {
  return !tag.empty() && tag.size() <= kMostTagBytes && IsUnreserved(tag);
}

std::pair<std::string, std::string> TagHeader(const std::string& tag) {
  return {"ETag", absl::StrCat("\"", tag, "\"")};
}

KnownTags::KnownTags(std::string_view if_none_match) {
  absl::string_view list(if_none_match.data(), if_none_match.size());
  has_any_ = absl::StripAsciiWhitespace(list) == "*";
  while (!list.empty()) {
    absl::string_view member = absl::StripPrefix(TakeMember(list), "W/");
    if (!absl::ConsumePrefix(&member, "\"") || !absl::ConsumeSuffix(&member, "\"")) continue;
    if (std::string tag(member); IsUsableTag(tag)) tags_.push_back(std::move(tag));
  }
}

bool KnownTags::Has(const std::string& tag) const {
  return has_any_ || std::ranges::count(tags_, tag) > 0;
}

}  // namespace afar
