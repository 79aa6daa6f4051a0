#pragma once

#include <absl/strings/escaping.h>
#include <openssl/sha.h>

#include <string>
#include <string_view>

namespace afar {

inline constexpr size_t kShortDigestDigits = 32;

// The first half of the SHA-256, in lower-case hexadecimal.
inline std::string ShortDigest(std::string_view bytes) {
  unsigned char digest[SHA256_DIGEST_LENGTH] = {};
  SHA256(reinterpret_cast<const unsigned char*>(bytes.data()), bytes.size(), digest);
  return absl::BytesToHexString({reinterpret_cast<const char*>(digest), kShortDigestDigits / 2});
}

}  // namespace afar
