#include "tests/support/relay.h"

#include <arpa/inet.h>
#include <netinet/tcp.h>
#include <sys/socket.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <stdexcept>

#include "common/address.h"

namespace afar {
namespace {

constexpr size_t kPacketBytes = 1400;

sockaddr_in Loopback(uint16_t port) {
  return {.sin_family = AF_INET, .sin_port = htons(port), .sin_addr = {htonl(INADDR_LOOPBACK)}};
}

// Returns the descriptor.
int ListenAnywhere(uint16_t& port) {
  const int listening = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
  sockaddr_in name = Loopback(0);
  socklen_t size = sizeof(name);
  auto* general = reinterpret_cast<sockaddr*>(&name);
  if (bind(listening, general, size) != 0 || listen(listening, SOMAXCONN) != 0 ||
      getsockname(listening, general, &size) != 0) {
    throw std::runtime_error("cannot listen on loopback");
  }
  port = ntohs(name.sin_port);
  return listening;
}

}  // namespace

uint16_t FreePort() {
  uint16_t port = 0;
  close(ListenAnywhere(port));
  return port;
}

int ConnectToLoopback(const std::string& address) {
  const int connection = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
  const sockaddr_in name = Loopback(ParseAddress(address).value().port);
  if (connect(connection, reinterpret_cast<const sockaddr*>(&name), sizeof(name)) == 0) {
    return connection;
  }
  close(connection);
  return -1;
}

Relay::Relay(std::string target) : target_(std::move(target)) {
  uint16_t port = 0;
  listening_ = ListenAnywhere(port);
  address_ = ToString({"127.0.0.1", port});
  acceptor_ = std::thread([this] { Accept(); });
}

Relay::~Relay() {
  shutdown(listening_, SHUT_RDWR);
  acceptor_.join();
  for (const int descriptor : sockets_) shutdown(descriptor, SHUT_RDWR);
  for (std::thread& pump : pumps_) pump.join();
  for (const int descriptor : sockets_) close(descriptor);
  close(listening_);
}

void Relay::Accept() {
  while (true) {
    const int client = accept4(listening_, nullptr, nullptr, SOCK_CLOEXEC);
    if (client < 0) return;
    const int server = ConnectToLoopback(target_);
    for (const int descriptor : {client, server}) {
      const int on = 1;
      setsockopt(descriptor, IPPROTO_TCP, TCP_NODELAY, &on, sizeof(on));
      sockets_.push_back(descriptor);
    }
    pumps_.emplace_back([=, this] { Pump(client, server, /*is_limited=*/false); });
    pumps_.emplace_back([=, this] { Pump(server, client, /*is_limited=*/true); });
  }
}

void Relay::Pump(int from, int to, bool is_limited) {
  using Clock = std::chrono::steady_clock;
  constexpr std::chrono::milliseconds kSlack(3);  // A late wake-up is made good, up to this.
  Clock::time_point free_at = Clock::now();
  char packet[kPacketBytes];
  while (true) {
    const ssize_t bytes = recv(from, packet, sizeof(packet), 0);
    if (frozen_) return;
    if (bytes <= 0) break;
    if (const double rate = rate_; is_limited && rate > 0) {
      const std::chrono::duration<double> time(8 * static_cast<double>(bytes) / rate);
      free_at = std::max(free_at, Clock::now() - kSlack) +
                std::chrono::duration_cast<Clock::duration>(time);
      std::this_thread::sleep_until(free_at);
    }
    if (send(to, packet, bytes, MSG_NOSIGNAL) != bytes) break;
  }
  shutdown(to, SHUT_RDWR);
}

}  // namespace afar
