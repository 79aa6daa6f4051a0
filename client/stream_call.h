#pragma once

#include <absl/status/status.h>
#include <grpcpp/completion_queue.h>

#include <deque>
#include <memory>
#include <mutex>
#include <optional>

#include "client/connection.h"
#include "client/steady_time.h"

namespace afar {

// One gRPC call of a stream, which it opens and keeps alive. Internal to the library. Its owner
// calls Next() until that gives nothing, and only then may destroy it. Any thread may send.
class StreamCall {
 public:
  StreamCall(std::shared_ptr<Connection> connection, const v1::OpenStream& open);
  ~StreamCall();

  // Queues the request. While the call is far behind, it replaces those that it makes needless.
  void Send(v1::StreamRequest request);
  // Tells the server, after the queued requests, that no more will come.
  void EndWrites();
  void Cancel() { context_.TryCancel(); }

  // Does the call's work until a message comes. Heartbeats have been answered. Gives nothing once
  // the call is over, which it is when the server has been silent for too long.
  std::optional<v1::StreamResponse> Next();

  // Why it is over.
  absl::Status status() const;

 private:
  // An operation under way. Its address is its tag in the completion queue.
  using Pending = bool;

  // Waits for one operation, and returns whether that was a read of a message.
  bool Step(SteadyTime silent_at);
  void WriteNext();

  const std::shared_ptr<Connection> connection_;
  const bool keeps_every_view_;
  grpc::ClientContext context_;
  grpc::CompletionQueue queue_;
  std::unique_ptr<grpc::ClientAsyncReaderWriter<v1::StreamRequest, v1::StreamResponse>> stream_;

  // For the owner's thread alone.
  v1::StreamResponse response_;
  grpc::Status status_;
  Pending reading_ = false;
  Pending finishing_ = false;
  bool reads_ended_ = false;
  bool fell_silent_ = false;

  std::mutex mutex_;  // Guards the rest.
  std::deque<v1::StreamRequest> outbox_;
  Pending writing_ = true;  // Starting the call counts as a write.
  bool accepts_requests_ = true;
  bool writable_ = true;
};

}  // namespace afar
