#pragma once

#include <absl/status/status.h>

#include <chrono>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "afar/v1/library.pb.h"
#include "afar/v1/stream.pb.h"

namespace afar {

// The server's end of one stream, after its `open`.
class FakeStream {
 public:
  virtual ~FakeStream() = default;

  // Nothing once the client has left.
  virtual std::optional<v1::StreamRequest> Read() = 0;
  virtual void Write(const v1::StreamResponse& response) = 0;
  // Ends the call with no status of the server's choosing.
  virtual void Cut() = 0;

  // Sends `opened`, with the call's number as the instance unless one is given.
  void Open(const std::string& instance = "");
  // Sends a real H.264 keyframe of 48x32 pixels, as an answer to a view `view_width` wide.
  void SendFrame(uint64_t view_number, uint32_t view_width = 48);
  std::optional<v1::ViewUpdate> ReadView();
  // Sends a frame for each view, until the client leaves.
  absl::Status AnswerViews();
  absl::Status ReadToEnd();

  int number = 0;  // Counts the server's streams, from 0.
  v1::OpenStream request;

 private:
  uint64_t frames_ = 0;
};

// What a FakeServer has been asked.
struct FakeLog {
  struct Stream {
    std::string peer;
    v1::OpenStream request;
    std::chrono::steady_clock::time_point began;
  };
  std::vector<Stream> streams;
  std::map<std::string, std::map<std::string, std::string>> uploads;  // By scene, then by path.
  v1::CompileSceneRequest compile;
  std::vector<std::string> cancelled;
};

// A gRPC server on loopback whose streams follow a test's script.
class FakeServer {
 public:
  // Runs on a thread for each call. Its status ends the call, with any retry hint.
  using Script = std::function<absl::Status(FakeStream&)>;

  struct Options {
    std::string address = "127.0.0.1:0";
    std::string token;             // If set, every call needs it.
    std::string certificate, key;  // PEM. If set, the server uses TLS.
  };

  explicit FakeServer(Script script = {}) : FakeServer(std::move(script), Options()) {}
  FakeServer(Script script, const Options& options);
  // Closes the port and cuts every call.
  ~FakeServer();

  const std::string& address() const { return address_; }
  FakeLog log() const;

 private:
  struct Parts;

  std::unique_ptr<Parts> parts_;
  std::string address_;
};

// Whether `condition` holds within a minute.
bool Eventually(const std::function<bool()>& condition);

}  // namespace afar
