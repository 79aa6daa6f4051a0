#include "server/service/render_service.h"

#include "afar/v1/service.grpc.pb.h"
#include "server/library/revision.h"
#include "server/library/scene_description.h"
#include "server/service/activity.h"
#include "server/service/call_reactor.h"
#include "server/service/pick_job.h"
#include "server/service/still_job.h"
#include "server/service/still_tag.h"
#include "server/service/viewer_session.h"

namespace afar {
namespace {

// The pictures of one view, with their tag.
class StillReactor final
    : public CallReactor<grpc::ServerUnaryReactor, StillJob, StillJob::Receiver> {
 public:
  using Keeper = std::function<void(v1::RenderBatchResponse pictures, const std::string& tag)>;

  static grpc::ServerUnaryReactor* Start(ServiceContext& context, CallContext& call,
                                         const char* method, const Caller& caller,
                                         const v1::RenderBatchRequest& request, Keeper keep) {
    // The tag is that of the pack which was drawn, which may be newer than the one asked about.
    const auto deliver = [&context, request, keep = std::move(keep)](
                             v1::RenderBatchResponse pictures, const Scene& scene) {
      keep(std::move(pictures), StillTag(context, RevisionOf(scene), request));
    };
    return (new StillReactor(context, call, method, deliver))->Begin(caller, request);
  }

  void Deliver(v1::RenderBatchResponse pictures) override {
    deliver_(std::move(pictures), work().scene());
    work().Resume();
  }

 private:
  using Deliverer = std::function<void(v1::RenderBatchResponse, const Scene&)>;

  StillReactor(ServiceContext& context, CallContext& call, const char* method, Deliverer deliver)
      : CallReactor(context, call, method), deliver_(std::move(deliver)) {}

  const Deliverer deliver_;
};

class BatchReactor final : public CallReactor<grpc::ServerWriteReactor<v1::RenderBatchResponse>,
                                              StillJob, StillJob::Receiver> {
 public:
  BatchReactor(ServiceContext& context, CallContext& call)
      : CallReactor(context, call, "RenderBatch") {}

  void Deliver(v1::RenderBatchResponse pictures) override {
    response_ = std::move(pictures);
    StartWrite(&response_);
  }

  void OnWriteDone(bool ok) override {
    if (!ok) OnCancel();
    work().Resume();
  }

 private:
  v1::RenderBatchResponse response_;
};

class StreamReactor final
    : public CallReactor<grpc::ServerBidiReactor<v1::StreamRequest, v1::StreamResponse>,
                         ViewerSession, ViewerSession::Transport> {
 public:
  StreamReactor(ServiceContext& context, CallContext& call)
      : CallReactor(context, call, "Stream") {}

  void Read(v1::StreamRequest& request) override { StartRead(&request); }
  void Write(const v1::StreamResponse& response) override { StartWrite(&response); }
  void Cancel() override { call().TryCancel(); }
  void OnReadDone(bool ok) override { work().OnRead(ok); }
  void OnWriteDone(bool ok) override { work().OnWritten(ok); }
};

class RenderService final : public v1::RenderService::CallbackService {
 public:
  explicit RenderService(ServiceContext& context) : context_(context) {}

  // It has no rate, since a gateway asks it before it shows the metrics of an overloaded server.
  grpc::ServerUnaryReactor* DescribeServer(CallContext* call,
                                           const v1::DescribeServerRequest* /*request*/,
                                           v1::DescribeServerResponse* response) override {
    const absl::StatusOr<Caller> caller = Identify(context_, *call);
    if (caller.ok()) {
      response->set_version(AFAR_VERSION);
      response->set_backend(BackendName(context_.backend->kind));
      for (const v1::Codec codec : context_.encoders.codecs()) response->add_codecs(codec);
      response->set_role(caller->is_admin ? v1::ROLE_ADMIN : v1::ROLE_VIEWER);
      response->set_accepts_uploads(context_.has_store);
      response->set_max_viewers(context_.limits.viewers);
      response->set_instance(context_.instance);
    }
    return Answer(*call, "DescribeServer", caller.status());
  }

  grpc::ServerUnaryReactor* DescribeSettings(CallContext* call,
                                             const v1::DescribeSettingsRequest* /*request*/,
                                             v1::DescribeSettingsResponse* response) override {
    const absl::StatusOr<Caller> caller = Admit(context_, *call);
    if (caller.ok()) *response = context_.settings;
    return Answer(*call, "DescribeSettings", caller.status());
  }

  grpc::ServerUnaryReactor* DescribeActivity(CallContext* call,
                                             const v1::DescribeActivityRequest* /*request*/,
                                             v1::DescribeActivityResponse* response) override {
    const absl::StatusOr<Caller> caller = Admit(context_, *call);
    if (caller.ok()) *response = ActivityOf(context_, *caller);
    return Answer(*call, "DescribeActivity", caller.status());
  }

  grpc::ServerUnaryReactor* ListScenes(CallContext* call, const v1::ListScenesRequest* /*request*/,
                                       v1::ListScenesResponse* response) override {
    const absl::StatusOr<Caller> caller = Admit(context_, *call);
    if (caller.ok()) {
      for (v1::SceneInfo& scene : context_.scenes->List(*caller)) {
        *response->add_scenes() = std::move(scene);
      }
    }
    return Answer(*call, "ListScenes", caller.status());
  }

  grpc::ServerUnaryReactor* DescribeScene(CallContext* call,
                                          const v1::DescribeSceneRequest* request,
                                          v1::DescribeSceneResponse* response) override {
    const absl::StatusOr<Caller> caller = Admit(context_, *call);
    if (!caller.ok()) return Answer(*call, "DescribeScene", caller.status());
    grpc::ServerUnaryReactor* reactor = call->DefaultReactor();
    context_.scenes->Load(request->scene(), *caller, [=, this](const auto& scene) {
      if (scene.ok()) *response = DescriptionOf(**scene, request->with_objects());
      reactor->Finish(Conclude(context_, *call, "DescribeScene", scene.status()));
    });
    return reactor;
  }

  grpc::ServerUnaryReactor* RenderStill(CallContext* call, const v1::RenderStillRequest* request,
                                        v1::RenderStillResponse* response) override {
    const absl::StatusOr<Caller> caller = Admit(context_, *call);
    if (!caller.ok()) return Answer(*call, "RenderStill", caller.status());
    v1::RenderBatchRequest batch;
    batch.set_scene(request->scene());
    *batch.add_views() = request->view();
    *batch.mutable_outputs() = request->outputs();
    response->set_etag(PresentTag(*caller, batch));
    response->set_not_modified(IsKnown(response->etag(), request->known_etags()));
    if (response->not_modified()) return Answer(*call, "RenderStill", absl::OkStatus());
    return StillReactor::Start(context_, *call, "RenderStill", *caller, batch,
                               [response](v1::RenderBatchResponse pictures, const auto& tag) {
                                 response->mutable_images()->Swap(pictures.mutable_images());
                                 response->mutable_view()->Swap(pictures.mutable_view());
                                 response->set_etag(tag);
                               });
  }

  grpc::ServerUnaryReactor* RenderThumbnail(CallContext* call,
                                            const v1::RenderThumbnailRequest* request,
                                            v1::RenderThumbnailResponse* response) override {
    const absl::StatusOr<Caller> caller = Admit(context_, *call);
    if (!caller.ok()) return Answer(*call, "RenderThumbnail", caller.status());
    const v1::RenderBatchRequest batch = ThumbnailRequest(request->scene(), context_.limits);
    response->set_etag(PresentTag(*caller, batch));
    response->set_not_modified(IsKnown(response->etag(), request->known_etags()));
    if (response->not_modified()) return Answer(*call, "RenderThumbnail", absl::OkStatus());
    if (std::optional<v1::EncodedImage> kept = context_.thumbnails.Find(response->etag())) {
      *response->mutable_image() = *std::move(kept);
      return Answer(*call, "RenderThumbnail", absl::OkStatus());
    }
    return StillReactor::Start(
        context_, *call, "RenderThumbnail", *caller, batch,
        [this, response](const v1::RenderBatchResponse& pictures, const auto& tag) {
          *response->mutable_image() = pictures.images(0);
          response->set_etag(tag);
          context_.thumbnails.Keep(tag, response->image());
        });
  }

  grpc::ServerUnaryReactor* Pick(CallContext* call, const v1::PickRequest* request,
                                 v1::PickResponse* response) override {
    const absl::StatusOr<Caller> caller = Admit(context_, *call);
    if (!caller.ok()) return Answer(*call, "Pick", caller.status());
    grpc::ServerUnaryReactor* reactor = call->DefaultReactor();
    StartPick(context_, *caller, *request, [=, this](const auto& found) {
      if (found.ok()) *response = *found;
      reactor->Finish(Conclude(context_, *call, "Pick", found.status()));
    });
    return reactor;
  }

  grpc::ServerWriteReactor<v1::RenderBatchResponse>* RenderBatch(
      CallContext* call, const v1::RenderBatchRequest* request) override {
    return (new BatchReactor(context_, *call))->Begin(Admit(context_, *call), *request);
  }

  grpc::ServerBidiReactor<v1::StreamRequest, v1::StreamResponse>* Stream(
      CallContext* call) override {
    return (new StreamReactor(context_, *call))->Begin(Admit(context_, *call));
  }

 private:
  std::string PresentTag(const Caller& caller, const v1::RenderBatchRequest& request) const {
    return StillTag(context_, context_.scenes->Revision(request.scene(), caller), request);
  }

  grpc::ServerUnaryReactor* Answer(CallContext& call, const char* method,
                                   const absl::Status& status) {
    grpc::ServerUnaryReactor* reactor = call.DefaultReactor();
    reactor->Finish(Conclude(context_, call, method, status));
    return reactor;
  }

  ServiceContext& context_;
};

}  // namespace

std::unique_ptr<grpc::Service> MakeRenderService(ServiceContext& context) {
  return std::make_unique<RenderService>(context);
}

}  // namespace afar
