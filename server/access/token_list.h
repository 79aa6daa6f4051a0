#pragma once

#include <absl/status/statusor.h>

#include <array>
#include <cstdint>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

namespace afar {

// Who makes a call, and what they may do.
struct Caller {
  bool MaySee(const std::string& scene) const { return !scenes || scenes->contains(scene); }

  std::string name = "anonymous";  // For the log.
  bool is_admin = false;
  std::optional<std::set<std::string>> scenes;  // If not set, all.
  std::array<uint8_t, 32> digest = {};          // The SHA-256 of the token, which is never kept.
};

// A token file: lines of `NAME ROLE TOKEN [SCENE...]`.
class TokenList {
 public:
  // An error names the line, and quotes none of it: any word might be a misplaced token.
  static absl::StatusOr<TokenList> Parse(const std::string& text);

  // Null if there is none. The time taken says nothing about how near a guess came.
  const Caller* Find(std::string_view token) const;
  const Caller* FindAgain(const Caller& caller) const;

  size_t size() const { return callers_.size(); }

 private:
  std::vector<Caller> callers_;
};

}  // namespace afar
