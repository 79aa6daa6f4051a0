#include "server/service/pick_job.h"

#include "common/status.h"
#include "renderer/pipeline/pick.h"
#include "server/service/service_context.h"

namespace afar {

void StartPick(ServiceContext& context, const Caller& caller, v1::PickRequest request,
               std::function<void(absl::StatusOr<v1::PickResponse>)> done) {
  const auto place = std::make_shared<Lease>(context.picks);
  if (!place->Resize(1)) {
    return done(ServiceContext::Busy(
        absl::StrCat("the server is busy with its limit of ", context.picks.limit(), " picks")));
  }
  const std::string name = request.scene();
  auto pick = [place, request = std::move(request),
               done = std::move(done)](const absl::StatusOr<SceneLibrary::ScenePointer>& scene) {
    absl::StatusOr<v1::PickResponse> found;
    const absl::Status status = WithoutExceptions([&] {
      AFAR_RETURN_IF_ERROR(scene.status());
      found = Pick(*scene, request.view(), request.x(), request.y());
      return found.status();
    });
    place->Release();
    done(status.ok() ? std::move(found) : status);
  };
  context.scenes->Load(name, caller, [&context, pick = std::move(pick)](auto scene) {
    context.live_queue.Post([pick, scene = std::move(scene)] { pick(scene); }, context.pick_share);
  });
}

}  // namespace afar
