#include "server/gateway/stream_bridge.h"

#include <grpcpp/generic/generic_stub.h>

#include <optional>
#include <utility>
#include <vector>

#include "afar/v1/stream.pb.h"
#include "server/gateway/dialer.h"

namespace afar {
namespace {

absl::Status Stopping() { return absl::UnavailableError("the gateway is stopping"); }

void SendEnded(HttpConnection& connection, const absl::Status& status) {
  v1::StreamResponse last;
  *last.mutable_ended() = ToStreamEnded(status);
  connection.SendLast(last.SerializeAsString());
}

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

// One Stream call, whose messages pass as bytes. The viewer's go one at a time. The service's are
// read ahead into the WebSocket's queue, since only a read finds out that the service has given up
// on a viewer who takes no more.
class StreamBridge : public std::enable_shared_from_this<StreamBridge> {
 public:
  StreamBridge(Dialer& dialer, const Upstream::Caller& caller,
               std::function<void(absl::Status)> ended)
      : connection_(caller.connection), dialer_(dialer), ended_(std::move(ended)) {
    dialer.AddMetadata(caller, context_);
    call_ = grpc::GenericStub(channel_).PrepareCall(&context_, Dialer::Method("Stream"),
                                                    dialer.queue());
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
    connection_->OnDrain(abort_with(Stopping()));
  }

 private:
  void* Then(std::function<void(bool ok)> next) {
    return Dialer::Tag(connection_,
                       [self = shared_from_this(), next = std::move(next)](bool ok) { next(ok); });
  }

  void Forward(const std::string& message) {
    if (aborted_ || finishing_) return;
    if (!v1::StreamRequest().ParseFromString(message)) {
      return Abort(
          absl::InvalidArgumentError("a WebSocket message is not an afar.v1.StreamRequest"));
    }
    const grpc::Slice bytes(message);
    call_->Write(grpc::ByteBuffer(&bytes, 1), Then([this](bool ok) {
                   if (!ok) return;  // The call is over, and the read side will find out why.
                   connection_->Receive([weak = weak_from_this()](const std::string& next) {
                     if (const auto self = weak.lock()) self->Forward(next);
                   });
                 }));
  }

  void Read() {
    call_->Read(&response_, Then([this](bool ok) {
      if (!ok || aborted_) return Finish();
      std::string message = BytesOf(response_);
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
      const absl::Status status =
          aborted_ ? *aborted_ : dialer_.Explain(status_, context_, *channel_);
      ended_(status);
      SendEnded(*connection_, status);
    }));
  }

  // First, so that the server is still waiting while the rest is destroyed.
  const std::shared_ptr<HttpConnection> connection_;
  Dialer& dialer_;
  const std::function<void(absl::Status)> ended_;
  const std::shared_ptr<grpc::Channel> channel_ = dialer_.NewChannel();
  grpc::ClientContext context_;
  std::unique_ptr<grpc::GenericClientAsyncReaderWriter> call_;
  grpc::ByteBuffer response_;
  grpc::Status status_;
  // Pending operations own the bridge. While it waits for room there may be none, so it owns
  // itself.
  std::shared_ptr<StreamBridge> paused_;
  std::optional<absl::Status> aborted_;  // OK if the viewer simply left.
  bool finishing_ = false;
};

}  // namespace

void BridgeStream(Dialer& dialer, const Upstream::Caller& caller, const std::string& subprotocol,
                  std::function<void()> began, std::function<void(absl::Status)> ended) {
  HttpConnection& connection = *caller.connection;
  connection.AcceptWebSocket(
      subprotocol, [&dialer, caller, began = std::move(began),
                    ended = std::move(ended)](const std::string& first_message) {
        began();
        std::make_shared<StreamBridge>(dialer, caller, ended)->Start(first_message);
      });
  connection.OnDrain([&connection] { SendEnded(connection, Stopping()); });
}

}  // namespace afar
