#include "client/window/picture_feed.h"

#include <absl/strings/numbers.h>
#include <absl/strings/strip.h>

#include <utility>

#include "client/window/clock.h"
#include "common/status.h"

namespace afar {
namespace {

// How soon the thread notices that it is to stop.
constexpr absl::Duration kReceiveTimeout = absl::Milliseconds(250);
constexpr int kMaxBadKeyframes = 5;

struct Rejection {
  uint64_t view_number = 0;
  std::string why;
};

// VideoStream words one as "view N: why".
std::optional<Rejection> RejectionIn(const absl::Status& status) {
  absl::string_view message = status.message();
  if (!absl::IsInvalidArgument(status) || !absl::ConsumePrefix(&message, "view ")) return {};
  const size_t colon = message.find(": ");
  uint64_t number = 0;
  if (colon == absl::string_view::npos || !absl::SimpleAtoi(message.substr(0, colon), &number)) {
    return {};
  }
  return Rejection{number, std::string(message.substr(colon + 2))};
}

}  // namespace

PictureFeed::PictureFeed(VideoStream& stream, VideoDecoder decoder, std::function<void()> wake)
    : stream_(stream), decoder_(std::move(decoder)), wake_(std::move(wake)) {
  thread_ = std::thread([this] {
    absl::Status end = Run();
    {
      const std::lock_guard lock(mutex_);
      news_.end = std::move(end);
    }
    wake_();
  });
}

PictureFeed::~PictureFeed() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  changed_.notify_all();
  thread_.join();
}

void PictureFeed::SetPaused(bool paused) {
  const std::lock_guard lock(mutex_);
  paused_ = paused;
  changed_.notify_all();
}

PictureFeed::News PictureFeed::Take() {
  const std::lock_guard lock(mutex_);
  return {std::exchange(news_.picture, {}), std::exchange(news_.frames, {}), news_.rejection,
          news_.end};
}

bool PictureFeed::WaitWhilePaused() {
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [this] { return !paused_ || stopping_; });
  return !stopping_;
}

absl::Status PictureFeed::Run() {
  while (WaitWhilePaused()) {
    const bool had_ended = stream_.ended();
    absl::StatusOr<v1::VideoFrame> frame = stream_.ReceiveFrame(kReceiveTimeout);
    if (had_ended) return frame.status();
    if (frame.ok()) {
      AFAR_RETURN_IF_ERROR(Show(*std::move(frame)));
      wake_();
    } else if (std::optional<Rejection> rejection = RejectionIn(frame.status())) {
      rejected_view_ = rejection->view_number;
      {
        const std::lock_guard lock(mutex_);
        news_.rejection = std::move(rejection->why);
      }
      wake_();
    }
  }
  return absl::OkStatus();
}

absl::Status PictureFeed::Show(v1::VideoFrame frame) {
  FrameRecord record = {.bytes = frame.data().size(), .received = SteadySeconds()};
  absl::StatusOr<RgbPicture> picture = decoder_.Decode(frame);
  record.decoded = SteadySeconds();
  stream_.Acknowledge(frame.frame_number());
  if (!picture.ok()) {
    if (frame.keyframe() && ++bad_keyframes_ == kMaxBadKeyframes) {
      return WithSubject("the video cannot be decoded", picture.status());
    }
    // The frames that were under way fail too, and need no request of their own.
    if (!std::exchange(asked_for_keyframe_, true) || frame.keyframe()) stream_.RequestKeyframe();
    return absl::OkStatus();
  }
  asked_for_keyframe_ = false;
  bad_keyframes_ = 0;
  frame.clear_data();
  record.frame = frame;  // A move would keep the data's memory.
  const std::lock_guard lock(mutex_);
  if (frame.view_number() > rejected_view_) news_.rejection.clear();
  news_.picture = *std::move(picture);
  news_.frames.push_back(std::move(record));
  return absl::OkStatus();
}

}  // namespace afar
