#pragma once

#include <string>
#include <string_view>
#include <utility>
#include <vector>

// Entity tags (RFC 9110, 8.8.3 and 13.1.2). Here a tag is what stands between the quotes.

namespace afar {

// Whether it is short, and safe both in a header and in a protobuf string.
bool IsUsableTag(const std::string& tag);

// The name and the value of the header.
std::pair<std::string, std::string> TagHeader(const std::string& tag);

// What a client says, in If-None-Match, that it has. Weak tags count as strong ones, and what is no
// usable tag is left out.
class KnownTags {
 public:
  explicit KnownTags(std::string_view if_none_match);

  bool Has(const std::string& tag) const;
  const std::vector<std::string>& tags() const { return tags_; }

 private:
  bool has_any_ = false;  // "*".
  std::vector<std::string> tags_;
};

}  // namespace afar
