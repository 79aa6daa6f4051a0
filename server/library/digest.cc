#include "server/library/digest.h"

#include <absl/strings/str_format.h>
#include <xxhash.h>

#include "common/file.h"
#include "common/status.h"

namespace afar {

std::string Digest(std::string_view bytes) {
  const XXH128_hash_t hash = XXH3_128bits(bytes.data(), bytes.size());
  return absl::StrFormat("%016x%016x", hash.high64, hash.low64);
}

const absl::StatusOr<std::string>& ProgramDigest() {
  static const auto digest = []() -> absl::StatusOr<std::string> {
    AFAR_ASSIGN_OR_RETURN(const std::string program, ReadFile("/proc/self/exe"));
    return Digest(program);
  }();
  return digest;
}

}  // namespace afar
