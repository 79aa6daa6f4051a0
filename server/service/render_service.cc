#include "server/service/render_service.h"

#include "afar/v1/service.grpc.pb.h"
#include "server/library/scene_description.h"
#include "server/service/call_guard.h"
#include "server/service/service_context.h"
#include "server/service/still_job.h"
#include "server/service/viewer_session.h"

namespace afar {
namespace {

using CallContext = grpc::CallbackServerContext;

// What the reactors of all lasting calls share. `Work` is a Call, which reports to `Listener`.
template <class Reactor, class Work, class Listener>
class CallReactor : public Reactor, public Listener {
 public:
  CallReactor(ServiceContext& context, CallContext& call, const char* method)
      : context_(context), call_(call), method_(method) {}

  template <class... Arguments>
  Reactor* Begin(Arguments&&... arguments) {
    absl::StatusOr<Caller> caller = Admit(context_, call_);
    if (!caller.ok()) {
      Finish(caller.status());
      return this;
    }
    work_ = context_.calls.Make<Work>(context_, *std::move(caller),
                                      std::forward<Arguments>(arguments)..., *this);
    work_->Start();
    return this;
  }

  void Finish(const absl::Status& status) override {
    Reactor::Finish(Conclude(context_, call_, method_, status));
  }

  void OnCancel() override {
    // gRPC orders this before OnDone(), but only a reference of its own shows that to TSan.
    const std::shared_ptr<Work> work = work_;
    if (work == nullptr) return;
    work->Abort(std::chrono::system_clock::now() >= call_.deadline()
                    ? absl::DeadlineExceededError("the call's deadline has passed")
                    : absl::CancelledError("the call was cancelled"));
  }

  void OnDone() override { delete this; }

 protected:
  Work& work() { return *work_; }
  CallContext& call() { return call_; }

 private:
  ServiceContext& context_;
  CallContext& call_;
  const char* const method_;
  std::shared_ptr<Work> work_;
};

class StillReactor final
    : public CallReactor<grpc::ServerUnaryReactor, StillJob, StillJob::Receiver> {
 public:
  StillReactor(ServiceContext& context, CallContext& call, v1::RenderStillResponse& response)
      : CallReactor(context, call, "RenderStill"), response_(response) {}

  void Deliver(v1::RenderBatchResponse pictures) override {
    response_.mutable_images()->Swap(pictures.mutable_images());
    response_.mutable_view()->Swap(pictures.mutable_view());
    work().Resume();
  }

 private:
  v1::RenderStillResponse& response_;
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
    v1::RenderBatchRequest batch;
    batch.set_scene(request->scene());
    *batch.add_views() = request->view();
    *batch.mutable_outputs() = request->outputs();
    return (new StillReactor(context_, *call, *response))->Begin(std::move(batch));
  }

  grpc::ServerWriteReactor<v1::RenderBatchResponse>* RenderBatch(
      CallContext* call, const v1::RenderBatchRequest* request) override {
    return (new BatchReactor(context_, *call))->Begin(*request);
  }

  grpc::ServerBidiReactor<v1::StreamRequest, v1::StreamResponse>* Stream(
      CallContext* call) override {
    return (new StreamReactor(context_, *call))->Begin();
  }

 private:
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
