#include "server/gateway/http.h"

#include <absl/strings/str_replace.h>
#include <absl/strings/str_split.h>

#include <charconv>

#include "afar/v1/stream.pb.h"
#include "common/json.h"
#include "common/retry_hint.h"
#include "common/status.h"
#include "common/text.h"

namespace afar {
namespace {

absl::StatusOr<std::string> Unescape(const std::string& text) {
  std::string plain;
  for (size_t i = 0; i < text.size(); ++i) {
    auto byte = static_cast<unsigned char>(text[i]);
    if (byte == '%') {
      const char* digits = text.data() + i + 1;
      if (i + 2 >= text.size() || std::from_chars(digits, digits + 2, byte, 16).ptr != digits + 2) {
        return absl::InvalidArgumentError(
            absl::StrCat("a % in a URL needs two hexadecimal digits after it: ", Quoted(text)));
      }
      i += 2;
    }
    plain += static_cast<char>(byte);
  }
  return plain;
}

std::pair<std::string, std::string> SplitOnce(const std::string& text, char separator) {
  return absl::StrSplit(text, absl::MaxSplits(separator, 1));
}

}  // namespace

int HttpStatusOf(absl::StatusCode code) {
  switch (code) {
    case absl::StatusCode::kOk:
      return 200;
    case absl::StatusCode::kInvalidArgument:
    case absl::StatusCode::kFailedPrecondition:
    case absl::StatusCode::kOutOfRange:
      return 400;
    case absl::StatusCode::kUnauthenticated:
      return 401;
    case absl::StatusCode::kPermissionDenied:
      return 403;
    case absl::StatusCode::kNotFound:
      return 404;
    case absl::StatusCode::kAlreadyExists:
    case absl::StatusCode::kAborted:
      return 409;
    case absl::StatusCode::kResourceExhausted:
      return 429;
    case absl::StatusCode::kCancelled:
      return 499;
    case absl::StatusCode::kUnimplemented:
      return 501;
    case absl::StatusCode::kUnavailable:
      return 503;
    case absl::StatusCode::kDeadlineExceeded:
      return 504;
    default:
      return 500;
  }
}

v1::StreamEnded ToStreamEnded(const absl::Status& status) {
  v1::StreamEnded ended;
  ended.set_code(status.raw_code());
  ended.set_message(std::string(status.message()));
  if (const auto wait = RetryHint(status)) {
    ended.set_retry_after_milliseconds(static_cast<uint32_t>(wait->count()));
  }
  return ended;
}

HttpResponse ErrorResponse(const absl::Status& error) {
  return ErrorResponse(error, HttpStatusOf(error.code()));
}

HttpResponse ErrorResponse(const absl::Status& error, int http_status) {
  const std::chrono::milliseconds usual(http_status == 503 ? 1000 : 0);
  return {.status = http_status,
          .content_type = "application/json",
          .body = ToJson(ToStreamEnded(error)),
          .retry_after = std::chrono::ceil<std::chrono::seconds>(RetryHint(error).value_or(usual))};
}

absl::StatusOr<Url> ParseUrl(std::string_view target) {
  if (!target.starts_with('/')) {
    return absl::InvalidArgumentError(absl::StrCat("expected a path, not ", Quoted(target)));
  }
  const auto [path, query] = SplitOnce(std::string(target.substr(1)), '?');
  Url url;
  for (const absl::string_view segment : absl::StrSplit(path, '/')) {
    AFAR_ASSIGN_OR_RETURN(url.path.emplace_back(), Unescape(std::string(segment)));
  }
  for (const absl::string_view pair : absl::StrSplit(query, '&', absl::SkipEmpty())) {
    const auto [name, value] = SplitOnce(absl::StrReplaceAll(pair, {{"+", " "}}), '=');
    AFAR_ASSIGN_OR_RETURN(url.query.emplace_back().first, Unescape(name));
    AFAR_ASSIGN_OR_RETURN(url.query.back().second, Unescape(value));
  }
  return url;
}

absl::Status CheckNoQuery(const Url& url) {
  if (url.query.empty()) return absl::OkStatus();
  return absl::InvalidArgumentError(
      absl::StrCat("this route takes no options, but got ", Quoted(url.query[0].first)));
}

}  // namespace afar
