#include "client/stream_call.h"

#include <absl/strings/str_cat.h>
#include <grpc/support/time.h>

namespace afar {
namespace {

// In requests. A link that works never lets so many wait.
constexpr size_t kLongBacklog = 64;

gpr_timespec ToDeadline(SteadyTime time) {
  const auto wait = std::chrono::ceil<std::chrono::microseconds>(time - SteadyNow());
  return gpr_time_add(gpr_now(GPR_CLOCK_MONOTONIC),
                      gpr_time_from_micros(std::max<int64_t>(wait.count(), 0), GPR_TIMESPAN));
}

}  // namespace

StreamCall::StreamCall(std::shared_ptr<Connection> connection, const v1::OpenStream& open)
    : connection_(std::move(connection)),
      keeps_every_view_(open.pacing() == v1::PACING_EVERY_VIEW) {
  *outbox_.emplace_back().mutable_open() = open;
  connection_->Authorize(context_);
  stream_ = connection_->stub().AsyncStream(&context_, &queue_, &writing_);
}

StreamCall::~StreamCall() {
  queue_.Shutdown();
  void* tag = nullptr;
  for (bool ok = false; queue_.Next(&tag, &ok);) {
  }
}

void StreamCall::Send(v1::StreamRequest request) {
  const std::lock_guard lock(mutex_);
  if (!accepts_requests_ || !writable_) return;
  if (outbox_.size() >= kLongBacklog && !keeps_every_view_) {
    std::erase_if(outbox_, [&](const v1::StreamRequest& older) {
      return older.request_case() == request.request_case();
    });
  }
  outbox_.push_back(std::move(request));
  WriteNext();
}

void StreamCall::EndWrites() {
  const std::lock_guard lock(mutex_);
  accepts_requests_ = false;
  WriteNext();
}

void StreamCall::WriteNext() {
  if (writing_ || !writable_) return;
  if (!outbox_.empty()) {
    writing_ = true;
    stream_->Write(outbox_.front(), &writing_);
    outbox_.pop_front();
  } else if (!accepts_requests_) {
    writing_ = true;
    writable_ = false;
    stream_->WritesDone(&writing_);
  }
}

std::optional<v1::StreamResponse> StreamCall::Next() {
  const SteadyTime silent_at = After(SteadyNow(), connection_->options().silence_timeout);
  if (!reads_ended_) {
    reading_ = true;
    stream_->Read(&response_, &reading_);
  }
  while (reading_) {
    if (!Step(silent_at)) continue;
    if (response_.has_heartbeat()) {
      v1::StreamRequest answer;
      answer.mutable_heartbeat();
      Send(std::move(answer));
    }
    return std::exchange(response_, {});
  }
  const auto is_writing = [this] {
    const std::lock_guard lock(mutex_);
    return writing_;
  };
  while (finishing_ || is_writing()) Step(silent_at);
  return std::nullopt;
}

bool StreamCall::Step(SteadyTime silent_at) {
  void* tag = nullptr;
  bool ok = false;
  const gpr_timespec deadline =
      fell_silent_ ? gpr_inf_future(GPR_CLOCK_MONOTONIC) : ToDeadline(silent_at);
  if (queue_.AsyncNext(&tag, &ok, deadline) != grpc::CompletionQueue::GOT_EVENT) {
    fell_silent_ = true;
    Cancel();
    return false;
  }
  const std::lock_guard lock(mutex_);
  *static_cast<Pending*>(tag) = false;
  if (tag == &writing_) {
    writable_ = writable_ && ok;
    WriteNext();
  } else if (tag == &reading_ && !ok) {
    writable_ = false;
    reads_ended_ = true;
    finishing_ = true;
    stream_->Finish(&status_, &finishing_);
  }
  return tag == &reading_ && ok;
}

absl::Status StreamCall::status() const {
  if (!fell_silent_) return connection_->Explain(status_, context_);
  return connection_->Unavailable(absl::StrCat(
      "it was silent for ", absl::FormatDuration(connection_->options().silence_timeout)));
}

}  // namespace afar
