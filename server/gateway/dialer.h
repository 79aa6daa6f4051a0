#pragma once

#include <grpcpp/channel.h>
#include <grpcpp/client_context.h>
#include <grpcpp/completion_queue.h>
#include <grpcpp/security/credentials.h>

#include <chrono>
#include <functional>
#include <memory>
#include <thread>

#include "common/token_bucket.h"
#include "server/gateway/upstream.h"

namespace afar {

// What every call to the render service needs: a channel, metadata, and a way back to its caller's
// thread, which is the only one that may use this.
//
// It has a completion queue where gRPC's callback API would be shorter, because that API's threads
// start and are joined as channels come and go, and here every stream has a channel.
class Dialer {
 public:
  explicit Dialer(Upstream::Options options);
  // Every tag must have come back.
  ~Dialer();

  // With a TCP connection of its own, which closes with it.
  std::shared_ptr<grpc::Channel> NewChannel() const;
  std::shared_ptr<grpc::Channel> SharedChannel();

  void AddMetadata(const Upstream::Caller& caller, grpc::ClientContext& context) const;

  grpc::CompletionQueue* queue() { return &queue_; }

  // A tag for one operation on queue(). `next` runs, and is destroyed, on the connection's thread.
  static void* Tag(std::shared_ptr<HttpConnection> connection, std::function<void(bool ok)> next);

  // A finished call's status as the caller may see it, with its retry hint.
  absl::Status Explain(const grpc::Status& status, const grpc::ClientContext& context,
                       grpc::Channel& channel);

 private:
  void Poll();

  const Upstream::Options options_;
  grpc::CompletionQueue queue_;
  const std::shared_ptr<grpc::ChannelCredentials> credentials_;
  std::shared_ptr<grpc::Channel> shared_ = NewChannel();
  TokenBucket redials_{/*per_second=*/10, /*burst=*/1};
  TokenBucket warnings_{/*per_second=*/0.1, /*burst=*/1};
  std::thread thread_;
};

}  // namespace afar
