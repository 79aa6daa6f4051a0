#pragma once

#include <absl/strings/ascii.h>
#include <absl/strings/string_view.h>

#include <algorithm>

namespace afar {

// RFC 3986's unreserved characters need no escape in a header, a URL or a WebSocket's subprotocol.
inline bool IsUnreserved(absl::string_view text) {
  return std::ranges::all_of(text, [](char c) {
    return absl::ascii_isalnum(c) || c == '.' || c == '_' || c == '~' || c == '-';
  });
}

inline constexpr char kTokenRule[] =
    "a token has 16 to 256 characters: letters, digits, '.', '_', '~' and '-'";

inline bool IsWellFormedToken(absl::string_view token) {
  return token.size() >= 16 && token.size() <= 256 && IsUnreserved(token);
}

}  // namespace afar
