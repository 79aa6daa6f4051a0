#pragma once

#include <absl/status/statusor.h>

#include <string>
#include <string_view>

namespace afar {

inline constexpr size_t kDigestDigits = 32;

// A name for some bytes, in hexadecimal. It tells contents apart, but does not resist forgery.
std::string Digest(std::string_view bytes);

// Of the running program, since another build may make other packs and pictures. The first call
// reads its file.
const absl::StatusOr<std::string>& ProgramDigest();

}  // namespace afar
