#pragma once

#include <cstdint>
#include <optional>
#include <string>

namespace afar {

struct Address {
  std::string host;  // A name or a number. An IPv6 address has no brackets here.
  uint16_t port = 0;
};

// Parses HOST:PORT or [IPV6]:PORT.
std::optional<Address> ParseAddress(const std::string& text);

// The inverse of ParseAddress().
std::string ToString(const Address& address);

// Whether the host is an IPv4 or IPv6 address, and so no name.
bool IsNumeric(const Address& address);

// Whether only this machine can reach it: "localhost", 127.0.0.0/8 or ::1. No name is looked up, so
// any other name counts as reachable.
bool IsLoopback(const Address& address);

}  // namespace afar
