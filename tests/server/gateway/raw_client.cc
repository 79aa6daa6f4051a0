#include "tests/server/gateway/raw_client.h"

#include <absl/strings/ascii.h>
#include <absl/strings/str_split.h>
#include <arpa/inet.h>
#include <netinet/tcp.h>
#include <openssl/err.h>
#include <openssl/ssl.h>
#include <sys/socket.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <stdexcept>
#include <utility>
#include <vector>

namespace afar {

RawClient::RawClient(uint16_t port, const Options& options)
    : host_(options.host), socket_(socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0)) {
  const timeval patience = {.tv_sec = 30};
  const int on = 1;
  setsockopt(socket_, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof(patience));
  setsockopt(socket_, IPPROTO_TCP, TCP_NODELAY, &on, sizeof(on));
  if (options.receive_bytes > 0) {
    setsockopt(socket_, SOL_SOCKET, SO_RCVBUF, &options.receive_bytes, sizeof(int));
  }
  const sockaddr_in from = {.sin_family = AF_INET, .sin_addr = {inet_addr(options.from.c_str())}};
  const sockaddr_in to = {
      .sin_family = AF_INET, .sin_port = htons(port), .sin_addr = {htonl(INADDR_LOOPBACK)}};
  if (bind(socket_, reinterpret_cast<const sockaddr*>(&from), sizeof(from)) != 0 ||
      connect(socket_, reinterpret_cast<const sockaddr*>(&to), sizeof(to)) != 0 ||
      (!options.authority.empty() && !StartTls(options))) {
    close(socket_);
    throw std::runtime_error("cannot connect");
  }
}

RawClient::~RawClient() {
  if (tls_) SSL_shutdown(tls_.get());
  ERR_clear_error();
  close(socket_);
}

bool RawClient::StartTls(const Options& options) {
  // OpenSSL writes without MSG_NOSIGNAL.
  if (std::signal(SIGPIPE, SIG_IGN) == SIG_ERR) return false;
  const std::shared_ptr<SSL_CTX> context(SSL_CTX_new(TLS_client_method()), SSL_CTX_free);
  SSL_CTX_set_security_level(context.get(), 0);  // So that only the server refuses an old version.
  SSL_CTX_set_min_proto_version(context.get(), options.tls_version);
  SSL_CTX_set_max_proto_version(context.get(), options.tls_version);
  SSL_CTX_set_verify(context.get(), SSL_VERIFY_PEER, nullptr);
  if (SSL_CTX_load_verify_file(context.get(), options.authority.c_str()) != 1) return false;
  tls_.reset(SSL_new(context.get()), SSL_free);
  const bool connected = SSL_set1_host(tls_.get(), "localhost") == 1 &&
                         SSL_set_fd(tls_.get(), socket_) == 1 && SSL_connect(tls_.get()) == 1;
  ERR_clear_error();
  return connected;
}

bool RawClient::Write(const std::string& bytes) const {
  if (tls_) return SSL_write(tls_.get(), bytes.data(), static_cast<int>(bytes.size())) > 0;
  return send(socket_, bytes.data(), bytes.size(), MSG_NOSIGNAL) > 0;
}

bool RawClient::ReadMore() {
  char bytes[65536];
  const ssize_t count =
      tls_ ? SSL_read(tls_.get(), bytes, sizeof(bytes)) : recv(socket_, bytes, sizeof(bytes), 0);
  if (count < 0 && errno == EAGAIN) throw std::runtime_error("the server is silent");
  if (count > 0) input_.append(bytes, count);
  return count > 0;
}

std::optional<std::string> RawClient::Take(size_t count) {
  while (input_.size() < count) {
    if (!ReadMore()) return std::nullopt;
  }
  std::string taken = input_.substr(0, count);
  input_.erase(0, count);
  return taken;
}

std::string RawClient::ReadRest() {
  while (ReadMore()) {
  }
  return std::exchange(input_, "");
}

void RawClient::SendGet(const std::string& target, const std::string& more_headers) const {
  SendRequest("GET", target, more_headers);
}

void RawClient::SendRequest(const std::string& method, const std::string& target,
                            const std::string& more_headers) const {
  Write(method + " " + target + " HTTP/1.1\r\nHost: " + host_ + "\r\n" + more_headers + "\r\n");
}

RawResponse RawClient::ReadHeaders() {
  while (input_.find("\r\n\r\n") == std::string::npos) {
    if (!ReadMore()) return {};
  }
  const std::string text = Take(input_.find("\r\n\r\n") + 4).value();
  const std::vector<std::string> lines = absl::StrSplit(text, "\r\n", absl::SkipEmpty());
  RawResponse response = {.status = std::stoi(lines[0].substr(lines[0].find(' ')))};
  for (size_t i = 1; i < lines.size(); ++i) {
    const size_t colon = lines[i].find(": ");
    response.headers[absl::AsciiStrToLower(lines[i].substr(0, colon))] = lines[i].substr(colon + 2);
  }
  return response;
}

RawResponse RawClient::ReadResponse() {
  RawResponse response = ReadHeaders();
  if (response.headers.contains("content-length")) {
    response.body = Take(std::stoul(response.headers["content-length"])).value();
  }
  return response;
}

RawResponse RawClient::Get(const std::string& target, const std::string& more_headers) {
  return Ask("GET", target, more_headers);
}

RawResponse RawClient::Ask(const std::string& method, const std::string& target,
                           const std::string& more_headers) {
  SendRequest(method, target, more_headers);
  return method == "HEAD" ? ReadHeaders() : ReadResponse();
}

RawResponse RawClient::Upgrade(const std::string& target, const std::string& more_headers) {
  return Get(target,
             "Connection: Upgrade\r\nUpgrade: websocket\r\nSec-WebSocket-Version: 13\r\n"
             "Sec-WebSocket-Key: dGhlIHNhbXBsZSBub25jZQ==\r\n" +
                 more_headers);
}

bool RawClient::SendMessage(const std::string& payload, Opcode opcode) const {
  const int length_bytes = payload.size() < 126 ? 0 : (payload.size() < 65536 ? 2 : 8);
  const size_t short_length = length_bytes == 0 ? payload.size() : (length_bytes == 2 ? 126 : 127);
  std::string frame = {static_cast<char>(0x80 | opcode), static_cast<char>(0x80 | short_length)};
  for (int i = length_bytes - 1; i >= 0; --i) frame += static_cast<char>(payload.size() >> (8 * i));
  const std::string mask = "mask";
  frame += mask;
  const size_t start = frame.size();
  frame += payload;
  for (size_t i = 0; i < payload.size(); ++i) frame[start + i] ^= mask[i % 4];
  return Write(frame);
}

RawClient::Frame RawClient::ReadFrame() {
  const std::optional<std::string> header = Take(2);
  if (!header) return {};
  size_t length = (*header)[1] & 0x7f;
  if (length >= 126) {
    const std::string digits = Take(length == 126 ? 2 : 8).value();
    length = 0;
    for (const char digit : digits) length = length << 8 | static_cast<unsigned char>(digit);
  }
  return {.opcode = (*header)[0] & 0xf, .payload = Take(length).value()};
}

}  // namespace afar
