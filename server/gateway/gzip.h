#pragma once

#include <absl/status/statusor.h>

#include <string>
#include <string_view>

namespace afar {

// As small as zlib can make it. For files of under 4 GiB.
absl::StatusOr<std::string> Gzip(std::string_view bytes);

// Whether an Accept-Encoding header takes gzip, and likes the plain bytes no better (RFC 9110,
// 12.5.3).
bool AcceptsGzip(const std::string& accept_encoding);

}  // namespace afar
