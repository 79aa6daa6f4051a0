#include "server/gateway/gzip.h"

#include <absl/strings/ascii.h>
#include <absl/strings/numbers.h>
#include <absl/strings/str_cat.h>
#include <absl/strings/str_split.h>
#include <absl/strings/strip.h>
#define ZLIB_CONST
#include <zlib.h>

#include <optional>
#include <utility>

namespace afar {
namespace {

// From what follows a coding's semicolon. A weight that makes no sense counts as a refusal.
double WeightOf(absl::string_view parameter) {
  parameter = absl::StripAsciiWhitespace(parameter);
  if (parameter.empty()) return 1;
  double weight = 0;
  const bool parsed = absl::ConsumePrefix(&parameter, "q=") && absl::SimpleAtod(parameter, &weight);
  return parsed && weight >= 0 && weight <= 1 ? weight : 0;
}

}  // namespace

absl::StatusOr<std::string> Gzip(std::string_view bytes) {
  constexpr int kWithGzipHeader = 16;
  z_stream stream = {};
  int result = deflateInit2(&stream, Z_BEST_COMPRESSION, Z_DEFLATED, MAX_WBITS + kWithGzipHeader,
                            MAX_MEM_LEVEL, Z_DEFAULT_STRATEGY);
  std::string packed;
  if (result == Z_OK) {
    packed.resize(deflateBound(&stream, bytes.size()));
    stream.next_in = reinterpret_cast<const Bytef*>(bytes.data());
    stream.avail_in = static_cast<uInt>(bytes.size());
    stream.next_out = reinterpret_cast<Bytef*>(packed.data());
    stream.avail_out = static_cast<uInt>(packed.size());
    result = deflate(&stream, Z_FINISH);
    packed.resize(stream.total_out);
    deflateEnd(&stream);
  }
  if (result == Z_STREAM_END) return packed;
  return absl::InternalError(absl::StrCat("zlib cannot compress: ", zError(result)));
}

bool AcceptsGzip(const std::string& accept_encoding) {
  std::optional<double> gzip;
  std::optional<double> identity;
  double others = 0;
  const std::string list = absl::AsciiStrToLower(accept_encoding);
  for (const absl::string_view member : absl::StrSplit(list, ',')) {
    const std::pair<absl::string_view, absl::string_view> parts =
        absl::StrSplit(member, absl::MaxSplits(';', 1));
    const absl::string_view coding = absl::StripAsciiWhitespace(parts.first);
    if (coding == "gzip" || coding == "x-gzip") gzip = WeightOf(parts.second);
    if (coding == "identity") identity = WeightOf(parts.second);
    if (coding == "*") others = WeightOf(parts.second);
  }
  const double weight = gzip.value_or(others);
  return weight > 0 && weight >= identity.value_or(others);
}

}  // namespace afar
