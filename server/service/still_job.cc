#include "server/service/still_job.h"

#include <algorithm>

#include "common/status.h"
#include "server/service/request_limits.h"

namespace afar {
namespace {

// Before compression.
uint64_t BytesPerPixel(const v1::View& view, const v1::StillOutput& output) {
  const v1::Aov aov = output.aov() == v1::AOV_UNSPECIFIED ? view.aov() : output.aov();
  const bool floats =
      output.format() == v1::IMAGE_FORMAT_EXR || output.format() == v1::IMAGE_FORMAT_NPY;
  const bool scalar = aov == v1::AOV_DEPTH || aov == v1::AOV_ID || aov == v1::AOV_SHADOW;
  return floats && !scalar ? 16 : 4;
}

absl::Status CheckCount(const char* what, int count, int most) {
  if (count >= 1 && count <= most) return absl::OkStatus();
  return absl::InvalidArgumentError(
      absl::StrCat("the request has ", count, " ", what, ", but must have from 1 to ", most));
}

}  // namespace

StillJob::StillJob(ServiceContext& context, Caller caller, v1::RenderBatchRequest request,
                   Receiver& receiver)
    : context_(context),
      caller_(std::move(caller)),
      receiver_(receiver),
      request_(std::move(request)),
      place_(context.still_calls),
      memory_(context.picture_bytes) {
  if (request_.outputs().empty()) request_.add_outputs();
}

void StillJob::Start() {
  if (!place_.Resize(1)) {
    return End(
        ServiceContext::Busy(absl::StrCat("the server is busy with its limit of ",
                                          context_.still_calls.limit(), " calls for stills")));
  }
  const absl::MutexLock lock(&mutex_);
  loading_ = true;
  context_.scenes->Load(request_.scene(), caller_, [weak = weak_from_this()](auto scene) {
    if (const std::shared_ptr<StillJob> self = weak.lock()) self->OnLoaded(std::move(scene));
  });
}

void StillJob::OnLoaded(absl::StatusOr<SceneLibrary::ScenePointer> scene) {
  const absl::MutexLock lock(&mutex_);
  if (!std::exchange(loading_, false)) return;
  aborted_.Update(scene.status());
  if (scene.ok()) scene_ = *std::move(scene);
  Resume();
}

void StillJob::Resume() {
  context_.background_queue.Post([self = shared_from_this()] { self->RunTask(); }, share_);
}

void StillJob::Abort(const absl::Status& why) {
  const absl::MutexLock lock(&mutex_);
  aborted_.Update(why);
  if (std::exchange(loading_, false)) Resume();
}

void StillJob::RunTask() {
  if (view_ > 0 && view_ == request_.views_size()) return End(absl::OkStatus());
  const absl::Status status = WithoutExceptions([this] { return Step(); });
  if (!status.ok()) return End(status);
  if (pictures_.images_size() < request_.outputs_size()) return Resume();
  pictures_.set_index(view_++);
  receiver_.Deliver(std::exchange(pictures_, {}));
}

absl::Status StillJob::Step() {
  {
    const absl::MutexLock lock(&mutex_);
    AFAR_RETURN_IF_ERROR(aborted_);
  }
  if (!std::exchange(admitted_, true)) return Admit();
  const v1::View& view = request_.views(view_);
  if (still_ == nullptr) {
    AFAR_ASSIGN_OR_RETURN(still_,
                          Still::Create(scene_, view, request_.outputs(pictures_.images_size())));
  }
  if (!still_->done()) return still_->Step();
  AFAR_ASSIGN_OR_RETURN(*pictures_.add_images(), still_->Finish());
  if (!pictures_.has_view()) *pictures_.mutable_view() = still_->view();
  still_.reset();
  context_.metrics.Count(Metrics::kStill);
  return absl::OkStatus();
}

absl::Status StillJob::Admit() {
  AFAR_RETURN_IF_ERROR(CheckCount("views", request_.views_size(), kMaxBatchViews));
  AFAR_RETURN_IF_ERROR(CheckCount("outputs", request_.outputs_size(), kMaxOutputs));
  uint64_t bytes = 0;
  for (int i = 0; i < request_.views_size(); ++i) {
    const absl::StatusOr<uint64_t> needed = CheckView(request_.views(i));
    if (!needed.ok() && request_.views_size() == 1) return needed.status();
    AFAR_RETURN_IF_ERROR(WithSubject(absl::StrCat("entry ", i), needed.status()));
    bytes = std::max(bytes, *needed);
  }
  if (memory_.Resize(bytes)) return absl::OkStatus();
  if (bytes > context_.picture_bytes.limit()) {
    return absl::ResourceExhaustedError(
        "the server has too little memory for a picture this large");
  }
  return ServiceContext::Busy("the server has no memory left for a picture of this size");
}

absl::StatusOr<uint64_t> StillJob::CheckView(const v1::View& view) const {
  uint64_t pixels = 0;
  uint64_t result_bytes = 0;
  uint64_t method_bytes = 0;
  for (const v1::StillOutput& output : request_.outputs()) {
    AFAR_ASSIGN_OR_RETURN(const auto still, Still::Create(scene_, view, output));
    pixels = uint64_t{still->view().size().width()} * still->view().size().height();
    AFAR_RETURN_IF_ERROR(context_.CheckSamples(still->view()));
    result_bytes += pixels * BytesPerPixel(still->view(), output);
    method_bytes = std::max(method_bytes, scene_->MethodBytes(still->view(), /*as_still=*/true));
  }
  if (pixels > context_.limits.still_pixels) {
    return absl::InvalidArgumentError(absl::StrCat("the view has ", pixels,
                                                   " pixels, but this server's limit is ",
                                                   context_.limits.still_pixels));
  }
  if (result_bytes > kMaxResponseBytes) {
    return absl::InvalidArgumentError(absl::StrCat("the view's pictures take ", result_bytes >> 20,
                                                   " MiB, but one answer holds at most ",
                                                   kMaxResponseBytes >> 20, " MiB"));
  }
  constexpr uint64_t kTilePixels = uint64_t{Still::kDefaultTileSide} * Still::kDefaultTileSide;
  // A result exists twice while it is encoded, and again while it is sent.
  return 2 * result_bytes + std::min(pixels, kTilePixels) * kWorkingBytesPerPixel + method_bytes;
}

void StillJob::End(const absl::Status& status) {
  still_.reset();
  scene_.reset();
  context_.has_freed_memory = true;
  memory_.Release();
  place_.Release();
  receiver_.Finish(status);
}

}  // namespace afar
