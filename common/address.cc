#include "common/address.h"

#include <absl/strings/match.h>
#include <absl/strings/numbers.h>
#include <absl/strings/str_cat.h>
#include <arpa/inet.h>

namespace afar {
namespace {

// An IPv4 address comes out in its IPv6 form, ::ffff:A.B.C.D.
std::optional<in6_addr> ParseNumber(const std::string& host) {
  if (absl::StrContains(host, '\0')) return std::nullopt;
  const std::string text = absl::StrContains(host, ':') ? host : "::ffff:" + host;
  in6_addr number{};
  if (inet_pton(AF_INET6, text.c_str(), &number) != 1) return std::nullopt;
  // "::ffff:" and a name such as "beef" make an address too.
  if (text != host && !IN6_IS_ADDR_V4MAPPED(&number)) return std::nullopt;
  return number;
}

}  // namespace

std::optional<Address> ParseAddress(const std::string& text) {
  const size_t colon = text.rfind(':');
  uint32_t port = 0;
  if (colon == std::string::npos || !absl::SimpleAtoi(text.substr(colon + 1), &port) ||
      port > UINT16_MAX) {
    return std::nullopt;
  }
  std::string host = text.substr(0, colon);
  const bool bracketed = host.starts_with('[') && host.ends_with(']');
  if (bracketed) host = host.substr(1, host.size() - 2);
  if (host.empty() || host.find_first_of(bracketed ? "/ " : ":/ ") != std::string::npos) {
    return std::nullopt;
  }
  return Address{.host = host, .port = static_cast<uint16_t>(port)};
}

std::string ToString(const Address& address) {
  const bool ipv6 = address.host.find(':') != std::string::npos;
  return absl::StrCat(ipv6 ? "[" : "", address.host, ipv6 ? "]:" : ":", address.port);
}

bool IsNumeric(const Address& address) { return ParseNumber(address.host).has_value(); }

bool IsLoopback(const Address& address) {
  const std::optional<in6_addr> number = ParseNumber(address.host);
  if (!number) return absl::EqualsIgnoreCase(address.host, "localhost");
  return IN6_IS_ADDR_LOOPBACK(&*number) ||
         (IN6_IS_ADDR_V4MAPPED(&*number) && number->s6_addr[12] == 127);
}

}  // namespace afar
