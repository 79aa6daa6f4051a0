#include "client/window/window_viewer.h"

#include <google/protobuf/util/message_differencer.h>

#include <algorithm>
#include <utility>

#include "client/camera/scene_view.h"
#include "client/window/clock.h"
#include "common/status.h"
#include "common/text.h"

namespace afar {
namespace {

// How soon a signal, a lost server or the end of a note is noticed.
constexpr double kIdleSeconds = 0.25;
// Faster than this, numbers cannot be read.
constexpr double kStatisticsSeconds = 0.25;
// A process that was held up must not leap.
constexpr double kMaxStepSeconds = 0.25;
constexpr absl::Duration kQuestionTimeout = absl::Seconds(10);

ClientOptions ForQuestions(ClientOptions options) {
  options.call_timeout = kQuestionTimeout;
  return options;
}

}  // namespace

WindowViewer::WindowViewer(const WindowOptions& options, Screen& screen, VideoStream& stream,
                           VideoDecoder decoder, ViewChoices choices)
    : address_(options.address),
      screen_(screen),
      stream_(stream),
      choices_(std::move(choices)),
      gestures_(choices_.motion()),
      now_(SteadySeconds()),
      feed_(stream, std::move(decoder), Screen::Wake),
      questions_(options.address, ForQuestions(options.client), Screen::Wake),
      saves_(options.address, options.client, Screen::Wake) {
  Say("Drag to orbit, scroll to zoom, H for help");
}

bool WindowViewer::Check(const char* what, const absl::Status& status) {
  if (status.ok()) return true;
  overlay_.Say({{.text = what, .strong = true}, {.text = std::string(status.message())}}, now_);
  return false;
}

void WindowViewer::SetHidden(bool hidden) {
  if (std::exchange(hidden_, hidden) == hidden) return;
  feed_.SetPaused(hidden);
  statistics_.ForgetViews();
}

void WindowViewer::Advance() {
  const double before = std::exchange(now_, SteadySeconds());
  if (!hidden_) choices_.Advance(std::min(now_ - before, kMaxStepSeconds));
}

absl::Status WindowViewer::Update() {
  questions_.Deliver();
  saves_.Deliver();
  FollowServer();
  if (hidden_) return absl::OkStatus();
  AskForCamera();
  SendView();

  PictureFeed::News news = feed_.Take();
  AFAR_RETURN_IF_ERROR(news.end);
  if (news.picture) {
    AFAR_RETURN_IF_ERROR(screen_.SetPicture(*news.picture));
    has_picture_ = true;
  }
  for (FrameRecord& record : news.frames) statistics_.Add(std::move(record));
  if (!shows_statistics_) {
    overlay_.statistics.clear();
  } else if (overlay_.statistics.empty() || now_ >= statistics_due_) {
    overlay_.statistics = statistics_.Rows(stream_.opened());
    statistics_due_ = now_ + kStatisticsSeconds;
  }

  std::string state;
  overlay_.trouble.clear();
  if (!stream_.connected()) {
    state = " (reconnecting)";
    overlay_.trouble = {{.text = "Reconnecting…", .strong = true},
                        {.text = "The connection to " + address_ + " is lost"}};
  } else if (!news.rejection.empty()) {
    state = " (view refused)";
    overlay_.trouble = {{.text = "The server refused this view", .strong = true},
                        {.text = news.rejection}};
  } else if (!has_picture_) {
    overlay_.trouble = {{.text = "Waiting for the first picture…"}};
  }
  screen_.SetTitle(absl::StrCat(Printable(choices_.scene().name()), state, " - Afar"));
  return screen_.Draw(overlay_.Panels(choices_, now_));
}

void WindowViewer::FollowServer() {
  if (!stream_.connected()) statistics_.ForgetViews();
  const uint64_t reconnects = stream_.reconnects();
  const uint64_t replacements = stream_.scene_replacements();
  if (reconnects == reconnects_ && replacements == scene_replacements_) return;
  Say(reconnects != reconnects_ ? "Reconnected" : "The scene has been replaced by a new one");
  reconnects_ = reconnects;
  scene_replacements_ = replacements;
  choices_.Adopt(stream_.opened().scene());
}

void WindowViewer::AskForCamera() {
  if (asks_for_camera_ || !motion().needs_camera()) return;
  asks_for_camera_ = true;
  questions_.Start<v1::View>(
      [scene = choices_.scene(), view = View()](const Client& client) {
        return FetchResolvedView(client, scene, view);
      },
      [this, cuts = choices_.cuts()](const absl::StatusOr<v1::View>& resolved) {
        asks_for_camera_ = false;
        if (cuts != choices_.cuts()) return;
        if (Check("Cannot move the camera", resolved.status())) {
          choices_.TakeOverCamera(*resolved);
        } else {
          motion().Release();
        }
      });
}

void WindowViewer::SendView() {
  if (now_ < next_view_) return;
  v1::View view = View();
  if (google::protobuf::util::MessageDifferencer::Equals(view, sent_view_)) return;
  const double sent = SteadySeconds();
  statistics_.ViewSent(stream_.SendView(view), sent);
  sent_view_ = std::move(view);
  // A late view does not put off the next, so the mean rate holds.
  next_view_ = std::max(next_view_ + 1.0 / kWindowFramesPerSecond, now_);
}

double WindowViewer::IdleSeconds() const {
  if (hidden_) return kIdleSeconds;
  // Until then a changed view may be waiting to be sent.
  if (now_ < next_view_) return std::max(next_view_ - SteadySeconds(), 0.0);
  return choices_.changing() ? 1.0 / kWindowFramesPerSecond : kIdleSeconds;
}

}  // namespace afar
