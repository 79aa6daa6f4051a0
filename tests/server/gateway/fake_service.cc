#include "tests/server/gateway/fake_service.h"

#include <absl/strings/numbers.h>
#include <absl/strings/str_cat.h>
#include <grpc/grpc.h>
#include <grpcpp/health_check_service_interface.h>
#include <grpcpp/security/server_credentials.h>
#include <grpcpp/server.h>
#include <grpcpp/server_builder.h>

#include <algorithm>
#include <cmath>

#include "afar/v1/library.grpc.pb.h"
#include "afar/v1/service.grpc.pb.h"

namespace afar {
namespace {

std::string Metadata(const grpc::ServerContext& context, const char* key) {
  const auto found = context.client_metadata().find(key);
  if (found == context.client_metadata().end()) return "";
  return {found->second.data(), found->second.size()};
}

// What the two services share.
class Rules {
 public:
  Rules(FakeService& owner, std::string token) : owner_(owner), token_(std::move(token)) {}

 protected:
  grpc::Status Check(grpc::ServerContext& context, const std::string& scene) const {
    if (!token_.empty() && Metadata(context, "authorization") != "Bearer " + token_) {
      return {grpc::UNAUTHENTICATED, "not that token"};
    }
    if (scene == "busy") {
      context.AddTrailingMetadata("grpc-retry-pushback-ms", "2500");
      return {grpc::RESOURCE_EXHAUSTED, "as asked"};
    }
    int code = owner_.failure;
    if (code != 0 || absl::SimpleAtoi(scene, &code)) {
      return {static_cast<grpc::StatusCode>(code), "as asked"};
    }
    return grpc::Status::OK;
  }

  // False if the call is cancelled first.
  bool Wait(const grpc::ServerContext& context, const std::string& scene) {
    if (scene != "slow") return true;
    owner_.started.Notify();
    while (!owner_.released.WaitForNotificationWithTimeout(absl::Milliseconds(2))) {
      if (context.IsCancelled()) return false;
    }
    return true;
  }

  grpc::Status Cancelled() {
    ++owner_.cancelled;
    return grpc::Status::CANCELLED;
  }

  FakeService& owner_;

 private:
  const std::string token_;
};

class Echo final : public v1::RenderService::Service, Rules {
 public:
  using Rules::Rules;

  grpc::Status DescribeSettings(grpc::ServerContext* context,
                                const v1::DescribeSettingsRequest* /*request*/,
                                v1::DescribeSettingsResponse* response) override {
    response->add_groups()->set_name("tone");
    return Check(*context, "");
  }

  grpc::Status DescribeActivity(grpc::ServerContext* context,
                                const v1::DescribeActivityRequest* /*request*/,
                                v1::DescribeActivityResponse* response) override {
    response->set_viewers(3);
    return Check(*context, "");
  }

  grpc::Status Pick(grpc::ServerContext* context, const v1::PickRequest* request,
                    v1::PickResponse* response) override {
    response->mutable_object()->set_name(request->ShortDebugString());
    return Check(*context, request->scene());
  }

  grpc::Status RenderThumbnail(grpc::ServerContext* context,
                               const v1::RenderThumbnailRequest* request,
                               v1::RenderThumbnailResponse* response) override {
    if (MustDraw(*request, *response)) {
      response->mutable_image()->set_data(request->ShortDebugString());
    }
    return Check(*context, request->scene());
  }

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
    ++owner_.described;
    if (!Wait(*context, request->scene())) return Cancelled();
    response->mutable_scene()->set_name(request->scene());
    if (request->with_objects()) response->add_objects()->set_id(1);
    return Check(*context, request->scene());
  }

  grpc::Status RenderStill(grpc::ServerContext* context, const v1::RenderStillRequest* request,
                           v1::RenderStillResponse* response) override {
    if (!Wait(*context, request->scene())) return Cancelled();
    if (MustDraw(*request, *response)) {
      response->add_images()->set_data(request->scene() == "large" ? std::string(9 << 20, 'x')
                                                                   : request->ShortDebugString());
    }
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
  template <class Request, class Response>
  bool MustDraw(const Request& request, Response& response) {
    response.set_etag(FakeService::kTag);
    response.set_not_modified(std::ranges::count(request.known_etags(), response.etag()) > 0);
    if (!response.not_modified()) ++owner_.drawn;
    return !response.not_modified();
  }
};

class EchoLibrary final : public v1::LibraryService::Service, Rules {
 public:
  using Rules::Rules;

  grpc::Status UploadScene(grpc::ServerContext* context,
                           grpc::ServerReader<v1::UploadSceneRequest>* reader,
                           v1::UploadSceneResponse* response) override {
    v1::UploadSceneRequest piece;
    if (!reader->Read(&piece)) return {grpc::INVALID_ARGUMENT, "no name"};
    const std::string scene = piece.scene();
    if (grpc::Status status = Check(*context, scene); !status.ok()) return status;
    if (!Wait(*context, scene)) return Cancelled();
    while (reader->Read(&piece)) {
      if (piece.has_path()) response->add_scene_files(piece.path());
      response->set_bytes(response->bytes() + piece.data().size());
      if (scene == "full" && response->bytes() > 1 << 20) return {grpc::OUT_OF_RANGE, "as asked"};
    }
    // IsCancelled() lags behind Read().
    if (grpc_call_failed_before_recv_message(context->c_call()) != 0) return Cancelled();
    ++owner_.changes;
    return grpc::Status::OK;
  }

  grpc::Status CompileScene(grpc::ServerContext* context, const v1::CompileSceneRequest* request,
                            grpc::ServerWriter<v1::CompileSceneResponse>* writer) override {
    if (grpc::Status status = Check(*context, request->scene()); !status.ok()) return status;
    v1::CompileSceneResponse news;
    news.mutable_progress()->set_stage(request->main_file());
    writer->Write(news);
    if (!Wait(*context, request->scene())) return Cancelled();
    if (request->scene() == "chatty") {
      news.set_note(std::string(1 << 20, 'x'));
      for (int i = 0; i < FakeService::kChattyNotes && writer->Write(news); ++i) ++owner_.frames;
    }
    news.mutable_compiled()->set_name(request->scene());
    writer->Write(news);
    ++owner_.changes;
    return grpc::Status::OK;
  }

  grpc::Status DeleteScene(grpc::ServerContext* context, const v1::DeleteSceneRequest* request,
                           v1::DeleteSceneResponse* /*response*/) override {
    grpc::Status status = Check(*context, request->scene());
    if (status.ok()) ++owner_.changes;
    return status;
  }
};

}  // namespace

struct FakeService::Running {
  Running(FakeService& owner, const std::string& token)
      : echo(owner, token), library(owner, token) {}

  Echo echo;
  EchoLibrary library;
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
          .RegisterService(&running_->library)
          .BuildAndStart();
}

FakeService::~FakeService() { running_->server->Shutdown(std::chrono::system_clock::now()); }

std::string FakeService::address() const { return absl::StrCat("127.0.0.1:", running_->port); }

void FakeService::SetServing(bool serving) {
  running_->server->GetHealthCheckService()->SetServingStatus(serving);
}

}  // namespace afar
