#include "server/service/view_queue.h"

#include <absl/strings/str_format.h>

#include <algorithm>

#include "common/stable_bytes.h"
#include "common/status.h"
#include "server/service/request_limits.h"

namespace afar {
namespace {

constexpr size_t kMostReplaced = 32;

absl::Status CheckVideoSize(uint64_t width, uint64_t height) {
  if (std::min(width, height) > 0 && std::max(width, height) <= kMaxStreamSide &&
      width * height <= kMaxStreamPixels) {
    return absl::OkStatus();
  }
  return absl::InvalidArgumentError(absl::StrFormat(
      "the size is %dx%d, but a video's sides must be from 1 to %d, with at most %d pixels in all",
      width, height, kMaxStreamSide, kMaxStreamPixels));
}

}  // namespace

ViewQueue::ViewQueue(ServiceContext& context, bool keeps_all)
    : context_(context), keeps_all_(keeps_all), memory_(context.picture_bytes) {}

absl::Status ViewQueue::Push(WaitingView next, std::shared_ptr<const Scene> scene) {
  v1::View& view = next.view;
  view.DiscardUnknownFields();  // They could be of any size.
  const v1::Size size = view.has_size() ? view.size() : scene->info().default_view().size();
  AFAR_RETURN_IF_ERROR(CheckVideoSize(size.width(), size.height()));
  AFAR_ASSIGN_OR_RETURN(next.resolved, scene->Resolve(view));
  AFAR_RETURN_IF_ERROR(context_.CheckSamples(next.resolved));
  if (views_.size() >= kMaxWaitingViews) {
    return absl::ResourceExhaustedError(
        absl::StrCat("more than ", kMaxWaitingViews, " views are waiting for their frames"));
  }
  const uint64_t bytes = kWorkingBytesPerPixel * next.pixels() + scene->MethodBytes(next.resolved);
  if (bytes > context_.picture_bytes.limit()) {
    return absl::ResourceExhaustedError("the server has too little memory for video of this size");
  }
  if (bytes > memory_.amount() && !memory_.Resize(bytes)) {
    return ServiceContext::Busy("the server has no memory left for a video of this size");
  }
  if (!keeps_all_ && !views_.empty()) {
    replaced_.push_back(std::move(views_.front()));
    views_.clear();
    if (replaced_.size() > kMostReplaced) SkipReplaced(1);
  }
  next.bytes = bytes;
  next.is_slow = scene->IsSlowToDraw(next.resolved);
  next.scene = std::move(scene);
  views_.push_back(std::move(next));
  return absl::OkStatus();
}

void ViewQueue::SkipReplaced(size_t count) {
  for (; count > 0; --count) {
    replaced_.pop_front();
    context_.metrics.Count(Metrics::kSkippedView);
  }
}

WaitingView ViewQueue::PopToShare(const WaitingView* last) {
  const WaitingView& newest = views_.front();
  if (replaced_.empty() || context_.renders.Offers(newest.scene, newest.resolved)) return Pop();
  for (size_t i = replaced_.size(); i-- > 0;) {
    const WaitingView& view = replaced_[i];
    const bool is_alike =
        view.scene == newest.scene && view.bytes == newest.bytes && view.is_slow == newest.is_slow;
    if (!is_alike || !context_.renders.Offers(view.scene, view.resolved)) continue;
    if (last != nullptr && StableBytes(last->resolved) == StableBytes(view.resolved)) break;
    SkipReplaced(i);
    WaitingView shared = std::move(replaced_.front());
    replaced_.pop_front();
    return shared;
  }
  return Pop();
}

WaitingView ViewQueue::Pop() {
  SkipReplaced(replaced_.size());
  WaitingView next = std::move(views_.front());
  views_.pop_front();
  // With no larger view to come, the lease can only shrink, which never fails.
  if (views_.empty()) static_cast<void>(memory_.Resize(next.bytes));
  return next;
}

void ViewQueue::Rest() {
  if (views_.empty()) memory_.Release();
}

}  // namespace afar
