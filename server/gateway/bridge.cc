#include "server/gateway/bridge.h"

#include <absl/strings/str_cat.h>
#include <grpcpp/generic/generic_stub.h>

#include <optional>
#include <utility>
#include <vector>

#include "server/gateway/dialer.h"

namespace afar {
namespace {

using Requests = Upstream::SocketMethod::Requests;

std::string BytesOf(const grpc::ByteBuffer& buffer) {
  std::vector<grpc::Slice> slices;
  std::string bytes;
  if (!buffer.Dump(&slices).ok()) return bytes;
  bytes.reserve(buffer.Length());
  for (const grpc::Slice& slice : slices) {
    bytes.append(reinterpret_cast<const char*>(slice.begin()), slice.size());
  }
  return bytes;
}

// One call, whose messages pass as bytes. The client's go one at a time, so the service holds it
// back. The service's are read ahead into the WebSocket's queue, since only a read finds out that
// the service has given up on a client who takes no more.
class Bridge : public std::enable_shared_from_this<Bridge> {
 public:
  Bridge(Dialer& dialer, const Upstream::Caller& caller, const Upstream::SocketMethod& method,
         Upstream::Ended ended)
      : connection_(caller.connection), dialer_(dialer), method_(method), ended_(std::move(ended)) {
    dialer.AddMetadata(caller, context_);
    call_ = grpc::GenericStub(channel_).PrepareCall(&context_, method.path, dialer.queue());
  }

  void Start(const std::string& first_message) {
    call_->StartCall(Then([this, first_message](bool ok) {
      if (ok) Forward(first_message);
      Read();
    }));
    // These must not keep the channel open for as long as the WebSocket takes to close.
    const auto abort_with = [weak = weak_from_this()](const absl::Status& why) {
      return [weak, why] {
        if (const auto self = weak.lock()) self->Abort(why);
      };
    };
    connection_->OnClose(abort_with(absl::OkStatus()));
    if (method_.outlasts_drain) return connection_->OnDrain([] {});
    connection_->OnDrain(abort_with(GatewayStopping()));
  }

 private:
  void* Then(std::function<void(bool ok)> next) {
    return Dialer::Tag(connection_,
                       [self = shared_from_this(), next = std::move(next)](bool ok) { next(ok); });
  }

  void Forward(const std::string& message) {
    if (aborted_ || finishing_) return;
    if (requests_ended_) {
      return Abort(absl::InvalidArgumentError("a WebSocket message came after the last one"));
    }
    if (method_.requests == Requests::kUntilEmpty && message.empty()) {
      requests_ended_ = true;
      return call_->WritesDone(ThenListen());
    }
    if (!request_->ParseFromString(message)) {
      return Abort(absl::InvalidArgumentError(
          absl::StrCat("a WebSocket message is not an ", request_->GetTypeName())));
    }
    requests_ended_ = method_.requests == Requests::kOne;
    grpc::WriteOptions options;
    if (requests_ended_) options.set_last_message();
    const grpc::Slice bytes(message);
    call_->Write(grpc::ByteBuffer(&bytes, 1), options, ThenListen());
  }

  // After the last request too, to notice a client who leaves.
  void* ThenListen() {
    return Then([this](bool ok) {
      if (!ok) return;  // The call is over, and the read side will find out why.
      connection_->Receive([weak = weak_from_this()](const std::string& next) {
        if (const auto self = weak.lock()) self->Forward(next);
      });
    });
  }

  void Read() {
    call_->Read(&response_, Then([this](bool ok) {
      if (!ok || aborted_) return Finish();
      std::string message = BytesOf(response_);
      if (method_.wrap != nullptr) message = method_.wrap(message);
      response_.Clear();
      paused_ = shared_from_this();
      connection_->Send(std::move(message), [weak = weak_from_this()] {
        if (const auto self = weak.lock()) self->Resume();
      });
    }));
  }

  void Resume() {
    if (const auto self = std::exchange(paused_, nullptr)) Read();
  }

  void Abort(const absl::Status& why) {
    if (aborted_ || finishing_) return;
    aborted_ = why;
    context_.TryCancel();
    Resume();
  }

  void Finish() {
    finishing_ = true;
    call_->Finish(&status_, Then([this](bool /*ok*/) {
      ended_(aborted_ ? *aborted_ : dialer_.Explain(status_, context_, *channel_));
    }));
  }

  // First, so that the server is still waiting while the rest is destroyed.
  const std::shared_ptr<HttpConnection> connection_;
  Dialer& dialer_;
  const Upstream::SocketMethod method_;
  const Upstream::Ended ended_;
  // Only to check the client's messages with.
  const std::unique_ptr<google::protobuf::MessageLite> request_{method_.request_type->New()};
  const std::shared_ptr<grpc::Channel> channel_ = dialer_.NewChannel();
  grpc::ClientContext context_;
  std::unique_ptr<grpc::GenericClientAsyncReaderWriter> call_;
  grpc::ByteBuffer response_;
  grpc::Status status_;
  // Pending operations own the bridge. While it waits for room there may be none, so it owns
  // itself.
  std::shared_ptr<Bridge> paused_;
  std::optional<absl::Status> aborted_;  // OK if the client simply left.
  bool requests_ended_ = false;
  bool finishing_ = false;
};

}  // namespace

void BridgeCall(Dialer& dialer, const Upstream::Caller& caller,
                const Upstream::SocketMethod& method, const std::string& first_message,
                Upstream::Ended ended) {
  std::make_shared<Bridge>(dialer, caller, method, std::move(ended))->Start(first_message);
}

}  // namespace afar
