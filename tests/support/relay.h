#pragma once

#include <atomic>
#include <cstdint>
#include <string>
#include <thread>
#include <vector>

namespace afar {

// A port on loopback that was free a moment ago.
uint16_t FreePort();

// Connects to 127.0.0.1:PORT, and returns the descriptor, or -1.
int ConnectToLoopback(const std::string& address);

// A link of a chosen speed: passes TCP connections on to a port on loopback. What it cannot yet
// pass waits in the sockets' buffers, as it would in a router's.
class Relay {
 public:
  explicit Relay(std::string target);
  ~Relay();

  const std::string& address() const { return address_; }

  // From the target to each client, in bits per second. 0 is no limit.
  void SetRate(double bits_per_second) { rate_ = bits_per_second; }

  // Nothing passes any more, though nothing is closed: a laptop whose lid was shut.
  void Freeze() { frozen_ = true; }

 private:
  void Accept();
  void Pump(int from, int to, bool is_limited);

  const std::string target_;
  std::string address_;
  int listening_;
  std::atomic<double> rate_ = 0;
  std::atomic<bool> frozen_ = false;
  std::vector<int> sockets_;
  std::vector<std::thread> pumps_;
  std::thread acceptor_;
};

}  // namespace afar
