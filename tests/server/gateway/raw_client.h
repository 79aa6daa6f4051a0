#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>

struct ssl_st;

namespace afar {

struct RawResponse {
  int status = 0;                              // 0 if the connection closed first.
  std::map<std::string, std::string> headers;  // Names in lower case.
  std::string body;
};

// An HTTP and WebSocket client for a loopback port, written from the RFCs so that it shares nothing
// with the server. A server that stays silent for half a minute makes it throw.
class RawClient {
 public:
  enum Opcode { kNone = -1, kBinary = 2, kClose = 8, kPing = 9, kPong = 10 };
  struct Frame {
    int opcode = kNone;  // kNone if the connection closed first.
    std::string payload;
  };

  struct Options {
    std::string host = "localhost";  // For the Host header.
    std::string from = "127.0.0.1";  // Its own address.
    int receive_bytes = 0;           // The socket's buffer, if not the usual one.
    std::string authority;           // A PEM file to trust. If empty, there is no TLS.
    int tls_version = 0;             // As on the wire, if only one will do.
  };

  // Throws if it cannot connect, or the handshake fails.
  RawClient(uint16_t port, const Options& options);
  explicit RawClient(uint16_t port) : RawClient(port, Options()) {}
  RawClient(const RawClient&) = delete;
  RawClient& operator=(const RawClient&) = delete;
  ~RawClient();

  // False if the connection has closed.
  bool Write(const std::string& bytes) const;
  // Reads until the server closes the connection.
  std::string ReadRest();

  void SendGet(const std::string& target, const std::string& more_headers = "") const;
  RawResponse ReadHeaders();
  RawResponse ReadResponse();
  RawResponse Get(const std::string& target, const std::string& more_headers = "");
  RawResponse Ask(const std::string& method, const std::string& target,
                  const std::string& more_headers = "");

  // Asks for a WebSocket, with the key of RFC 6455's example.
  RawResponse Upgrade(const std::string& target, const std::string& more_headers = "");
  // False if the connection has closed.
  bool SendMessage(const std::string& payload, Opcode opcode = kBinary) const;
  Frame ReadFrame();

 private:
  void SendRequest(const std::string& method, const std::string& target,
                   const std::string& more_headers) const;
  bool StartTls(const Options& options);
  bool ReadMore();
  std::optional<std::string> Take(size_t count);

  std::string host_;
  int socket_;
  std::shared_ptr<ssl_st> tls_;
  std::string input_;
};

}  // namespace afar
