#include "server/service/listener.h"

#include <absl/cleanup/cleanup.h>
#include <absl/strings/str_cat.h>
#include <netdb.h>
#include <netinet/tcp.h>
#include <sys/socket.h>
#include <unistd.h>

#include <cstring>

#include "common/address.h"
#include "common/text.h"
#include "server/runtime/file_version.h"

namespace afar {
namespace {

absl::Status CannotListen(const std::string& address, const char* why) {
  return absl::UnavailableError(
      absl::StrCat("cannot listen for gRPC on ", Printable(address), ": ", why));
}

void SetOption(int descriptor, int level, int option, int value) {
  setsockopt(descriptor, level, option, &value, sizeof(value));
}

// Through /proc, so as not to touch a descriptor that belongs to another thread.
uint64_t InodeOf(int descriptor) {
  return FileVersion::Of(absl::StrCat("/proc/self/fd/", descriptor)).inode;
}

uint16_t PortOf(int descriptor) {
  sockaddr_in6 name{};  // The port lies at the same place in both families.
  socklen_t size = sizeof(name);
  getsockname(descriptor, reinterpret_cast<sockaddr*>(&name), &size);
  return ntohs(name.sin6_port);
}

}  // namespace

absl::StatusOr<std::unique_ptr<Listener>> Listener::Bind(const std::string& address) {
  std::optional<Address> wanted = ParseAddress(address);
  if (!wanted) {
    return absl::InvalidArgumentError(absl::StrCat("expected HOST:PORT, not ", Quoted(address)));
  }
  const addrinfo hints = {.ai_flags = AI_NUMERICSERV, .ai_socktype = SOCK_STREAM};
  addrinfo* found = nullptr;
  const int error =
      getaddrinfo(wanted->host.c_str(), absl::StrCat(wanted->port).c_str(), &hints, &found);
  if (error != 0) return CannotListen(address, gai_strerror(error));
  const absl::Cleanup freer = [found] { freeaddrinfo(found); };
  const addrinfo* place = found;  // Of a name's addresses, the first of IPv4, if any.
  while (place != nullptr && place->ai_family != AF_INET) place = place->ai_next;
  if (place == nullptr) place = found;

  const int descriptor = socket(place->ai_family, SOCK_STREAM | SOCK_CLOEXEC, 0);
  if (descriptor < 0) return CannotListen(address, std::strerror(errno));
  SetOption(descriptor, SOL_SOCKET, SO_REUSEADDR, 1);
  if (place->ai_family == AF_INET6) SetOption(descriptor, IPPROTO_IPV6, IPV6_V6ONLY, 0);
  if (bind(descriptor, place->ai_addr, place->ai_addrlen) != 0) {
    const absl::Status status = CannotListen(address, std::strerror(errno));
    close(descriptor);
    return status;
  }
  wanted->port = PortOf(descriptor);
  return std::unique_ptr<Listener>(new Listener(descriptor, ToString(*wanted)));
}

Listener::~Listener() { Close(); }

absl::Status Listener::Start(uint32_t max_connections, Handler handler) {
  if (listen(descriptor_, SOMAXCONN) != 0) return CannotListen(address_, std::strerror(errno));
  thread_ = std::thread(
      [this, max_connections, handler = std::move(handler)] { Accept(max_connections, handler); });
  pthread_setname_np(thread_.native_handle(), "afar-accept");
  return absl::OkStatus();
}

void Listener::Close() {
  if (closing_.exchange(true)) return;
  shutdown(descriptor_, SHUT_RDWR);  // It wakes accept().
  if (thread_.joinable()) thread_.join();
  close(descriptor_);
}

void Listener::Accept(uint32_t max_connections, const Handler& handler) {
  while (!closing_) {
    const int connection = accept4(descriptor_, nullptr, nullptr, SOCK_NONBLOCK | SOCK_CLOEXEC);
    if (connection < 0) {
      // With no descriptors left, trying again at once would spin.
      if (!closing_) std::this_thread::sleep_for(std::chrono::milliseconds(10));
    } else if (Admit(connection, max_connections)) {
      SetOption(connection, IPPROTO_TCP, TCP_NODELAY, 1);
      handler(descriptor_, connection);
    } else {
      ++refused_;
      close(connection);
    }
  }
}

bool Listener::Admit(int connection, uint32_t max_connections) {
  const absl::MutexLock lock(&mutex_);
  if (inodes_.size() >= max_connections) ForgetClosed();
  if (inodes_.size() >= max_connections) return false;
  inodes_[connection] = InodeOf(connection);
  return true;
}

void Listener::ForgetClosed() {
  std::erase_if(inodes_, [](const auto& entry) { return InodeOf(entry.first) != entry.second; });
}

uint64_t Listener::CountConnections() {
  const absl::MutexLock lock(&mutex_);
  ForgetClosed();
  return inodes_.size();
}

}  // namespace afar
