#include "tests/server/gateway/fake_service.h"

#include <absl/strings/numbers.h>
#include <absl/strings/str_cat.h>
#include <grpc/grpc.h>
#include <grpcpp/health_check_service_interface.h>
#include <grpcpp/security/server_credentials.h>
#include <grpcpp/server.h>
#include <grpcpp/server_builder.h>

#include <cmath>

#include "afar/v1/service.grpc.pb.h"

namespace afar {
namespace {

std::string Metadata(const grpc::ServerContext& context, const char* key) {
  const auto found = context.client_metadata().find(key);
  if (found == context.client_metadata().end()) return "";
  return {found->second.data(), found->second.size()};
}

class Echo final : public v1::RenderService::Service {
 public:
  Echo(FakeService& owner, std::string token) : owner_(owner), token_(std::move(token)) {}

  grpc::Status DescribeServer(grpc::ServerContext* context,
                              const v1::DescribeServerRequest* /*request*/,
                              v1::DescribeServerResponse* response) override {
    response->set_version(Metadata(*context, "afar-anonymous"));
    response->set_role(v1::ROLE_VIEWER);
    return Check(*context, "");
  }

  grpc::Status ListScenes(grpc::ServerContext* context, const v1::ListScenesRequest* /*request*/,
                          v1::ListScenesResponse* response) override {
    v1::SceneInfo& scene = *response->add_scenes();
    scene.set_name(FakeService::kAwkwardName);
    scene.set_pack_bytes(UINT64_MAX);
    scene.add_modes(v1::MODE_BAKED);
    scene.mutable_bake()->set_psnr_db(0.1f);
    scene.mutable_origin()->set_x(1.0 / 3);
    scene.mutable_origin()->set_y(-HUGE_VAL);
    (*scene.mutable_default_view()->mutable_parameters())["sun"] = 0.5;
    return Check(*context, "");
  }

  grpc::Status DescribeScene(grpc::ServerContext* context, const v1::DescribeSceneRequest* request,
                             v1::DescribeSceneResponse* response) override {
    response->mutable_scene()->set_name(request->scene());
    if (request->with_objects()) response->add_objects()->set_id(1);
    return Check(*context, request->scene());
  }

  grpc::Status RenderStill(grpc::ServerContext* context, const v1::RenderStillRequest* request,
                           v1::RenderStillResponse* response) override {
    if (request->scene() == "slow") {
      owner_.started.Notify();
      while (!owner_.released.WaitForNotificationWithTimeout(absl::Milliseconds(2))) {
        if (context->IsCancelled()) return Cancelled();
      }
    }
    response->add_images()->set_data(request->scene() == "large" ? std::string(9 << 20, 'x')
                                                                 : request->ShortDebugString());
    return Check(*context, request->scene());
  }

  grpc::Status Stream(
      grpc::ServerContext* context,
      grpc::ServerReaderWriter<v1::StreamResponse, v1::StreamRequest>* stream) override {
    for (v1::StreamRequest request; stream->Read(&request);) {
      v1::StreamResponse response;
      if (request.has_keyframe()) return {grpc::ABORTED, "as asked"};
      if (request.has_open()) {
        if (grpc::Status status = Check(*context, request.open().scene()); !status.ok()) {
          return status;
        }
        response.mutable_opened()->mutable_scene()->set_name(request.open().scene());
        response.mutable_opened()->set_instance(context->peer());
        response.mutable_opened()->set_backend(Metadata(*context, "afar-anonymous"));
        stream->Write(response);
        continue;
      }
      const uint64_t count = request.has_ack() ? request.ack().frame_number() : 1;
      const size_t bytes = request.has_ack() ? size_t{1} << 20 : request.view().view_number();
      response.mutable_frame()->set_data(std::string(bytes, 'x'));
      for (uint64_t i = 0; i < count && stream->Write(response); ++i) ++owner_.frames;
    }
    return Cancelled();
  }

 private:
  grpc::Status Check(grpc::ServerContext& context, const std::string& scene) const {
    if (!token_.empty() && Metadata(context, "authorization") != "Bearer " + token_) {
      return {grpc::UNAUTHENTICATED, "not that token"};
    }
    if (scene == "busy") {
      context.AddTrailingMetadata("grpc-retry-pushback-ms", "2500");
      return {grpc::RESOURCE_EXHAUSTED, "as asked"};
    }
    int code = 0;
    if (absl::SimpleAtoi(scene, &code)) return {static_cast<grpc::StatusCode>(code), "as asked"};
    return grpc::Status::OK;
  }

  grpc::Status Cancelled() {
    ++owner_.cancelled;
    return grpc::Status::CANCELLED;
  }

  FakeService& owner_;
  const std::string token_;
};

}  // namespace

struct FakeService::Running {
  Running(FakeService& owner, const std::string& token) : echo(owner, token) {}

  Echo echo;
  int port = 0;
  std::unique_ptr<grpc::Server> server;
};

FakeService::FakeService(const Options& options)
    : running_(std::make_unique<Running>(*this, options.token)) {
  // Never undone: after a write has blocked, gRPC's last shutdown waits 10 s for a poller.
  grpc_init();
  grpc::EnableDefaultHealthCheckService(true);
  grpc::SslServerCredentialsOptions tls;
  tls.pem_key_cert_pairs.push_back({options.tls_key, options.tls_certificate});
  running_->server =
      grpc::ServerBuilder()
          .AddListeningPort(options.address,
                            options.tls_key.empty() ? grpc::InsecureServerCredentials()
                                                    : grpc::SslServerCredentials(tls),
                            &running_->port)
          .RegisterService(&running_->echo)
          .BuildAndStart();
}

FakeService::~FakeService() { running_->server->Shutdown(std::chrono::system_clock::now()); }

std::string FakeService::address() const { return absl::StrCat("127.0.0.1:", running_->port); }

void FakeService::SetServing(bool serving) {
  running_->server->GetHealthCheckService()->SetServingStatus(serving);
}

}  // namespace afar
