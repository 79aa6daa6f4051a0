#include "client/video_stream.h"

#include "client/stream_session.h"
#include "common/status.h"
#include "common/text.h"

namespace afar {

absl::StatusOr<VideoStream> VideoStream::Open(std::shared_ptr<Connection> connection,
                                              const v1::OpenStream& request) {
  auto session = std::make_unique<StreamSession>(request);
  AFAR_RETURN_IF_ERROR(session->Open(std::move(connection)));
  return VideoStream(std::move(session));
}

VideoStream::VideoStream(std::unique_ptr<StreamSession> session) : session_(std::move(session)) {}

VideoStream::VideoStream(VideoStream&&) noexcept = default;
VideoStream& VideoStream::operator=(VideoStream&&) noexcept = default;
VideoStream::~VideoStream() = default;

v1::StreamOpened VideoStream::opened() const { return session_->opened(); }
bool VideoStream::connected() const { return session_->state().connected; }
uint64_t VideoStream::reconnects() const { return session_->state().reconnects; }
uint64_t VideoStream::scene_replacements() const { return session_->state().scene_replacements; }
bool VideoStream::ended() const { return session_->state().ended; }

uint64_t VideoStream::SendView(const v1::View& view) { return session_->SendView(view); }
void VideoStream::Acknowledge(uint64_t frame_number) { session_->Acknowledge(frame_number); }
void VideoStream::RequestKeyframe() { session_->RequestKeyframe(); }

absl::StatusOr<v1::VideoFrame> VideoStream::ReceiveFrame(absl::Duration timeout) {
  AFAR_ASSIGN_OR_RETURN(v1::StreamResponse response,
                        session_->Receive(After(SteadyNow(), timeout)));
  if (response.has_frame()) return std::move(*response.mutable_frame());
  return absl::InvalidArgumentError(absl::StrCat("view ", response.rejected().view_number(), ": ",
                                                 Printable(response.rejected().message())));
}

absl::Status VideoStream::Close(absl::Duration timeout) {
  return session_->Close(After(SteadyNow(), timeout));
}

}  // namespace afar
