#include "server/gateway/upstream.h"

#include <grpcpp/generic/generic_stub.h>
#include <grpcpp/impl/codegen/proto_utils.h>

#include <chrono>
#include <utility>

#include "server/gateway/bridge.h"
#include "server/gateway/dialer.h"

namespace afar {
namespace {

using google::protobuf::MessageLite;

class GrpcUpstream final : public Upstream {
 public:
  explicit GrpcUpstream(Options options) : dialer_(std::move(options)) {}

  void Carry(const Caller& caller, const SocketMethod& method, const std::string& first_message,
             Ended ended) override {
    BridgeCall(dialer_, caller, method, first_message, std::move(ended));
  }

 private:
  Cancel CallInto(MessageLite& response, const Caller& caller, const Method& method,
                  const MessageLite& request, Ended done) override {
    struct State {
      std::string method;
      std::shared_ptr<grpc::Channel> channel;
      grpc::ClientContext context;
      std::unique_ptr<grpc::ClientAsyncResponseReader<MessageLite>> reader;
      grpc::Status status;
    };
    const auto call = std::make_shared<State>();
    call->method = method.path;
    call->channel = dialer_.SharedChannel();
    call->context.set_deadline(std::chrono::system_clock::now() + method.time);
    dialer_.AddMetadata(caller, call->context);
    call->reader = grpc::TemplatedGenericStub<MessageLite, MessageLite>(call->channel)
                       .PrepareUnaryCall(&call->context, call->method, request, dialer_.queue());
    call->reader->StartCall();
    call->reader->Finish(
        &response, &call->status,
        Dialer::Tag(caller.connection, [this, call, done = std::move(done)](bool /*ok*/) {
          done(dialer_.Explain(call->status, call->context, *call->channel));
        }));
    return [weak = std::weak_ptr(call)] {
      if (const auto running = weak.lock()) running->context.TryCancel();
    };
  }

  Dialer dialer_;
};

}  // namespace

std::unique_ptr<Upstream> Upstream::Create(Options options) {
  return std::make_unique<GrpcUpstream>(std::move(options));
}

}  // namespace afar
