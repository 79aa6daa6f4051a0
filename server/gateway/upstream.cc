#include "server/gateway/upstream.h"

#include <google/protobuf/wrappers.pb.h>
#include <grpcpp/generic/generic_stub.h>
#include <grpcpp/impl/codegen/proto_utils.h>

#include <chrono>
#include <utility>

#include "server/gateway/dialer.h"
#include "server/gateway/stream_bridge.h"

namespace afar {
namespace {

using google::protobuf::MessageLite;

constexpr auto kHealthTime = std::chrono::seconds(3);
constexpr auto kDescribeServerTime = std::chrono::seconds(10);
// Generous, since a scene file may have to be compiled first and a still may be path traced. A
// client that gives up sooner cancels its call.
constexpr auto kCallTime = std::chrono::hours(1);

class GrpcUpstream final : public Upstream {
 public:
  explicit GrpcUpstream(Options options) : dialer_(std::move(options)) {}

  void CheckHealth(const Caller& caller, std::function<void(absl::Status)> done) override {
    // grpc.health.v1's request is one string and its response one enum, each in field 1, which is
    // what these two wrappers are on the wire. Debian ships no generated code for the real ones.
    using Answer = google::protobuf::UInt32Value;
    constexpr uint32_t kServing = 1;
    Call<Answer>(caller, "/grpc.health.v1.Health/Check", google::protobuf::StringValue(),
                 kHealthTime, [done = std::move(done)](const absl::StatusOr<Answer>& answer) {
                   if (!answer.ok()) return done(absl::UnavailableError(answer.status().message()));
                   if (answer->value() == kServing) return done(absl::OkStatus());
                   done(absl::UnavailableError("the render service is not ready"));
                 });
  }

  void DescribeServer(const Caller& caller, Done<v1::DescribeServerResponse> done) override {
    Call(caller, Dialer::Method("DescribeServer"), v1::DescribeServerRequest(), kDescribeServerTime,
         std::move(done));
  }

  void ListScenes(const Caller& caller, Done<v1::ListScenesResponse> done) override {
    Call(caller, Dialer::Method("ListScenes"), v1::ListScenesRequest(), kCallTime, std::move(done));
  }

  void DescribeScene(const Caller& caller, const v1::DescribeSceneRequest& request,
                     Done<v1::DescribeSceneResponse> done) override {
    Call(caller, Dialer::Method("DescribeScene"), request, kCallTime, std::move(done));
  }

  void RenderStill(const Caller& caller, const v1::RenderStillRequest& request,
                   Done<v1::RenderStillResponse> done) override {
    Call(caller, Dialer::Method("RenderStill"), request, kCallTime, std::move(done));
  }

  void Stream(const Caller& caller, const std::string& subprotocol, std::function<void()> began,
              std::function<void(absl::Status)> ended) override {
    BridgeStream(dialer_, caller, subprotocol, std::move(began), std::move(ended));
  }

 private:
  template <class Response>
  void Call(const Caller& caller, const std::string& method, const MessageLite& request,
            std::chrono::seconds time, Done<Response> done) {
    const auto response = std::make_shared<Response>();
    CallInto(*response, caller, method, request, time,
             [response, done = std::move(done)](const absl::Status& status) {
               if (!status.ok()) return done(status);
               done(std::move(*response));
             });
  }

  void CallInto(MessageLite& response, const Caller& caller, const std::string& method,
                const MessageLite& request, std::chrono::seconds time,
                std::function<void(absl::Status)> done) {
    struct State {
      std::string method;
      std::shared_ptr<grpc::Channel> channel;
      grpc::ClientContext context;
      std::unique_ptr<grpc::ClientAsyncResponseReader<MessageLite>> reader;
      grpc::Status status;
    };
    const auto call = std::make_shared<State>();
    call->method = method;
    call->channel = dialer_.SharedChannel();
    call->context.set_deadline(std::chrono::system_clock::now() + time);
    dialer_.AddMetadata(caller, call->context);
    call->reader = grpc::TemplatedGenericStub<MessageLite, MessageLite>(call->channel)
                       .PrepareUnaryCall(&call->context, call->method, request, dialer_.queue());
    call->reader->StartCall();
    call->reader->Finish(
        &response, &call->status,
        Dialer::Tag(caller.connection, [this, call, done = std::move(done)](bool /*ok*/) {
          done(dialer_.Explain(call->status, call->context, *call->channel));
        }));
    caller.connection->OnClose([call] { call->context.TryCancel(); });
  }

  Dialer dialer_;
};

}  // namespace

std::unique_ptr<Upstream> Upstream::Create(Options options) {
  return std::make_unique<GrpcUpstream>(std::move(options));
}

}  // namespace afar
