#pragma once

#include <absl/status/statusor.h>
#include <absl/synchronization/mutex.h>

#include <atomic>
#include <functional>
#include <map>
#include <memory>
#include <string>
#include <thread>

namespace afar {

// The gRPC port. gRPC 1.51 can neither limit its connections nor close its port while calls go on,
// so they are accepted here and handed to it.
class Listener {
 public:
  // Takes over a connection's descriptor.
  using Handler = std::function<void(int listening, int connection)>;

  // Holds the port, though nobody can connect yet.
  static absl::StatusOr<std::unique_ptr<Listener>> Bind(const std::string& address);
  ~Listener();

  // HOST:PORT as bound.
  const std::string& address() const { return address_; }

  // Accepts on a thread of its own. A connection beyond the limit is closed at once.
  absl::Status Start(uint32_t max_connections, Handler handler);

  // Closes the port. The connections stay.
  void Close();

  // Any thread may call these.
  uint64_t CountConnections();
  uint64_t refused() const { return refused_; }

 private:
  Listener(int descriptor, std::string address)
      : descriptor_(descriptor), address_(std::move(address)) {}

  void Accept(uint32_t max_connections, const Handler& handler);
  bool Admit(int connection, uint32_t max_connections);
  void ForgetClosed() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);

  int descriptor_;
  const std::string address_;
  std::atomic<bool> closing_ = false;
  std::atomic<uint64_t> refused_ = 0;
  std::thread thread_;

  absl::Mutex mutex_;
  // gRPC does not say when it closes one, but then the descriptor no longer has this inode.
  std::map<int, uint64_t> inodes_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace afar
