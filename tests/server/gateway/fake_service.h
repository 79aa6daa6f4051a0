#pragma once

#include <absl/synchronization/notification.h>

#include <atomic>
#include <cstdint>
#include <memory>
#include <string>

namespace afar {

// A gRPC server that echoes its requests, so that tests see what the gateway made of theirs.
//
// DescribeServer gives the metadata `afar-anonymous` as its `version`. A scene named by a number
// fails with that code, and "busy" with a retry hint of 2.5 s. One call about "slow" waits to be
// released or cancelled. A stream opens with the caller's address as `instance` and that metadata
// as `backend`; each view gets a frame with as many bytes as its number, an acknowledgement gets
// that many frames of 1 MiB, and a keyframe request ends the call.
//
// Every picture has the tag kTag, and every pick names its request as the object. An upload gives
// its count of bytes and its paths; that of "full" fails after 1 MiB. A compile sends progress and
// then the scene, and for "chatty" kChattyNotes notes of 1 MiB between.
class FakeService {
 public:
  static constexpr const char* kAwkwardName = "<b>\"a\\b\"\n\x7f é/";
  static constexpr const char* kTag = "0123abcd";
  static constexpr int kChattyNotes = 300;

  struct Options {
    std::string address = "127.0.0.1:0";
    std::string token;  // If empty, any or none will do.
    std::string tls_certificate;
    std::string tls_key;
  };

  explicit FakeService(const Options& options);
  ~FakeService();

  // HOST:PORT as bound.
  std::string address() const;
  void SetServing(bool serving);

  absl::Notification started;
  absl::Notification released;
  std::atomic<int> cancelled = 0;
  std::atomic<int> frames = 0;  // And notes.
  std::atomic<int> drawn = 0;
  std::atomic<int> described = 0;
  std::atomic<int> changes = 0;  // Uploads, compiles and deletes that were carried out.
  // If not 0, every call fails with this code.
  std::atomic<int> failure = 0;

 private:
  struct Running;
  std::unique_ptr<Running> running_;
};

}  // namespace afar
