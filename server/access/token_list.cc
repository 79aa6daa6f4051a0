#include "server/access/token_list.h"

#include <absl/strings/str_split.h>
#include <openssl/crypto.h>
#include <openssl/sha.h>

#include "common/status.h"
#include "common/text.h"
#include "common/token_syntax.h"

namespace afar {
namespace {

constexpr char kSpaces[] = " \t";

// Words up to a comment. One in double quotes may hold spaces and #.
absl::StatusOr<std::vector<std::string>> WordsOf(const std::string& line) {
  std::vector<std::string> words;
  size_t start = line.find_first_not_of(kSpaces);
  while (start != std::string::npos && line[start] != '#') {
    const bool quoted = line[start] == '"';
    if (quoted) ++start;
    const size_t end = line.find_first_of(quoted ? "\"" : kSpaces, start);
    if (quoted && end == std::string::npos) return absl::InvalidArgumentError("a quote is open");
    words.push_back(line.substr(start, end - start));
    start = end == std::string::npos ? end : line.find_first_not_of(kSpaces, end + 1);
  }
  return words;
}

Caller WithDigestOf(std::string_view token) {
  Caller caller;
  SHA256(reinterpret_cast<const uint8_t*>(token.data()), token.size(), caller.digest.data());
  return caller;
}

absl::StatusOr<Caller> ParseCaller(const std::vector<std::string>& words) {
  if (words.size() < 3) return absl::InvalidArgumentError("expected NAME ROLE TOKEN [SCENE...]");
  if (words[1] != "viewer" && words[1] != "admin") {
    return absl::InvalidArgumentError("the second word must be the role, viewer or admin");
  }
  const std::string& token = words[2];
  if (!IsWellFormedToken(token)) {
    return absl::InvalidArgumentError(
        absl::StrCat(kTokenRule, " (`openssl rand -hex 24` makes one)"));
  }
  Caller caller = WithDigestOf(token);
  caller.name = words[0];
  caller.is_admin = words[1] == "admin";
  if (words.size() > 3) caller.scenes.emplace();
  for (size_t i = 3; i < words.size(); ++i) caller.scenes->insert(Printable(words[i]));
  return caller;
}

}  // namespace

absl::StatusOr<TokenList> TokenList::Parse(const std::string& text) {
  TokenList list;
  const auto add = [&](const std::string& line) -> absl::Status {
    AFAR_ASSIGN_OR_RETURN(const std::vector<std::string> words, WordsOf(line));
    if (words.empty()) return absl::OkStatus();
    AFAR_ASSIGN_OR_RETURN(Caller caller, ParseCaller(words));
    if (list.FindAgain(caller) != nullptr) {
      return absl::InvalidArgumentError("an earlier line has the same token");
    }
    list.callers_.push_back(std::move(caller));
    return absl::OkStatus();
  };
  const std::vector<std::string> lines = absl::StrSplit(text, '\n');
  for (size_t i = 0; i < lines.size(); ++i) {
    AFAR_RETURN_IF_ERROR(WithSubject(absl::StrCat("line ", i + 1), add(lines[i])));
  }
  if (list.callers_.empty()) return absl::InvalidArgumentError("it holds no token");
  return list;
}

const Caller* TokenList::Find(std::string_view token) const {
  return FindAgain(WithDigestOf(token));
}

const Caller* TokenList::FindAgain(const Caller& caller) const {
  const Caller* found = nullptr;
  for (const Caller& known : callers_) {
    if (CRYPTO_memcmp(known.digest.data(), caller.digest.data(), known.digest.size()) == 0) {
      found = &known;
    }
  }
  return found;
}

}  // namespace afar
