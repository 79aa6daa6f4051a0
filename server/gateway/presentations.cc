#include "server/gateway/presentations.h"

#include <absl/strings/str_cat.h>

#include <algorithm>

#include "afar/v1/presentation.pb.h"
#include "afar/v1/service.pb.h"
#include "common/status.h"
#include "common/text.h"
#include "common/token_bucket.h"
#include "server/gateway/gateway_metrics.h"
#include "server/gateway/methods.h"
#include "server/gateway/short_digest.h"

namespace afar {
namespace {

constexpr size_t kMostMessageBytes = size_t{8} << 10;
// Above any display's rate, so that no honest presenter's views queue up.
constexpr double kMostMessagesPerSecond = 500;
// Between what one caller is sent, so that a room's cost does not grow with its presenter's rate.
constexpr auto kSendingPause = std::chrono::milliseconds(15);

// The id that a first message names.
absl::StatusOr<std::string> IdOf(const v1::PresentationRequest& request) {
  if (request.has_present()) {
    const auto characters = std::ranges::count_if(
        request.present(), [](unsigned char byte) { return (byte & 0xc0) != 0x80; });
    if (characters >= 16 && characters <= 256) return ShortDigest(request.present());
    return absl::InvalidArgumentError("a presenter's key has 16 to 256 characters");
  }
  if (!request.has_follow()) {
    return absl::InvalidArgumentError("a presentation's first message must be present or follow");
  }
  const std::string& id = request.follow();
  if (id.size() == kShortDigestDigits &&
      id.find_first_not_of("0123456789abcdef") == std::string::npos) {
    return id;
  }
  return absl::InvalidArgumentError(absl::StrCat("expected a presentation's id of ",
                                                 kShortDigestDigits, " hexadecimal digits, not ",
                                                 Quoted(id)));
}

// As against a service that is down or busy, which says nothing about the caller.
bool IsRefusal(const absl::Status& status) {
  return absl::IsUnauthenticated(status) || absl::IsPermissionDenied(status) ||
         absl::IsNotFound(status);
}

}  // namespace

// One caller's WebSocket. The connection's callbacks own it.
class Presentations::Attendee : public std::enable_shared_from_this<Attendee> {
 public:
  Attendee(Presentations& all, Upstream::Caller caller, std::string scene, Upstream::Ended ended)
      : all_(all), caller_(std::move(caller)), scene_(std::move(scene)), ended_(std::move(ended)) {}

  void Start(const std::string& first_message) {
    connection_.KeepNoBacklog();
    connection_.OnClose([self = shared_from_this()] { self->End(absl::OkStatus()); });
    connection_.OnDrain([self = shared_from_this()] { self->End(GatewayStopping()); });
    Hear(first_message);
    Check();
  }

 private:
  void Listen() {
    if (const auto wait = messages_.Take(); wait.count() > 0) {
      return connection_.After(wait, [self = shared_from_this()] { self->Listen(); });
    }
    connection_.Receive(
        [self = shared_from_this()](const std::string& message) { self->Hear(message); });
  }

  void Hear(const std::string& message) {
    if (const absl::Status status = Obey(message); !status.ok()) return End(status);
    Listen();
  }

  absl::Status Obey(const std::string& message) {
    if (message.size() > kMostMessageBytes) {
      return absl::InvalidArgumentError(
          absl::StrCat("a presentation's message is over ", kMostMessageBytes, " bytes long"));
    }
    v1::PresentationRequest request;
    if (!request.ParseFromString(message)) {
      return absl::InvalidArgumentError(
          "a WebSocket message is not an afar.v1.PresentationRequest");
    }
    if (id_.empty()) {
      AFAR_ASSIGN_OR_RETURN(id_, IdOf(request));
      presents_ = request.has_present();
      return absl::OkStatus();
    }
    if (!presents_) return absl::PermissionDeniedError("a spectator may only follow");
    if (!request.has_view()) {
      return absl::InvalidArgumentError("after its key, a presenter may send only views");
    }
    v1::PresentationResponse response;
    response.mutable_view()->Swap(request.mutable_view());
    view_ = std::make_shared<const std::string>(response.SerializeAsString());
    if (room_ != nullptr) Announce();
    return absl::OkStatus();
  }

  // Only the service knows the tokens, so ask it about the scene on the caller's behalf.
  void Check() {
    if (!ended_) return;
    v1::DescribeSceneRequest request;
    request.set_scene(scene_);
    cancel_check_ = all_.upstream_.Call<v1::DescribeSceneResponse>(
        caller_, methods::kDescribeScene, request,
        [self = shared_from_this()](const absl::StatusOr<v1::DescribeSceneResponse>& answer) {
          self->Checked(answer.status());
        });
  }

  void Checked(const absl::Status& status) {
    if (!ended_) return;
    if (room_ == nullptr ? !status.ok() : IsRefusal(status)) return End(status);
    if (room_ == nullptr) Enter();
    connection_.After(all_.recheck_time_, [self = shared_from_this()] { self->Check(); });
  }

  void Enter() {
    room_ = &all_.rooms_[{scene_, id_}];
    all_.metrics_.SetPresentations(all_.rooms_.size());
    if (!presents_) {
      room_->spectators.insert(this);
    } else if (Attendee* earlier = std::exchange(room_->presenter, this)) {
      earlier->room_ = nullptr;
      earlier->End(absl::AbortedError("another connection now presents with this key"));
    }
    Announce();
  }

  void End(const absl::Status& why) {
    const Upstream::Ended ended = std::exchange(ended_, nullptr);
    if (!ended) return;
    if (cancel_check_) cancel_check_();
    if (room_ != nullptr) Leave();
    ended(why);
  }

  void Leave() {
    if (presents_) room_->presenter = nullptr;
    room_->spectators.erase(this);
    Announce();
    if (room_->presenter == nullptr && room_->spectators.empty()) all_.rooms_.erase({scene_, id_});
    room_ = nullptr;
    all_.metrics_.SetPresentations(all_.rooms_.size());
  }

  // Brings everyone in the room up to date, now or as soon as each can take it.
  void Announce() {
    if (presents_ && view_) room_->view = view_;
    if (room_->presenter != nullptr) room_->presenter->CatchUp();
    for (Attendee* spectator : room_->spectators) spectator->CatchUp();
  }

  // Sends what is newer than the caller has. Nothing is queued for a slow one.
  void CatchUp() {
    if (sending_ || room_ == nullptr) return;
    v1::PresentationResponse response;
    response.mutable_state()->set_id(id_);
    response.mutable_state()->set_has_presenter(room_->presenter != nullptr);
    response.mutable_state()->set_spectators(static_cast<uint32_t>(room_->spectators.size()));
    const std::string state = response.SerializeAsString();
    const bool new_state = std::exchange(sent_state_, state) != state;
    const bool new_view = !presents_ && std::exchange(view_, room_->view) != room_->view;
    if (!new_state && !new_view) return;
    sending_ = true;
    if (new_state && new_view) connection_.Send(state, [] {});
    connection_.Send(new_view ? *view_ : state, [self = shared_from_this()] {
      self->connection_.After(kSendingPause, [self] {
        self->sending_ = false;
        self->CatchUp();
      });
    });
  }

  Presentations& all_;
  const Upstream::Caller caller_;
  HttpConnection& connection_ = *caller_.connection;
  const std::string scene_;
  Upstream::Ended ended_;  // Empty once it has run.
  Upstream::Cancel cancel_check_;
  TokenBucket messages_{kMostMessagesPerSecond, /*burst=*/kMostMessagesPerSecond};

  std::string id_;  // Empty before the first message.
  bool presents_ = false;
  Room* room_ = nullptr;  // Null until the caller is admitted, and after the end.
  // The last that a presenter has sent, or a spectator has been sent.
  std::shared_ptr<const std::string> view_;
  std::string sent_state_;
  bool sending_ = false;
};

void Presentations::Attend(const Upstream::Caller& caller, const std::string& scene,
                           const std::string& first_message, Upstream::Ended ended) {
  std::make_shared<Attendee>(*this, caller, scene, std::move(ended))->Start(first_message);
}

}  // namespace afar
