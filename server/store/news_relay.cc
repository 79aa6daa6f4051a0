#include "server/store/news_relay.h"

namespace afar {
namespace {

// An import gives at most 100 warnings, so only a compiler gone wrong loses news to this.
constexpr size_t kMaxWaiting = 1000;
constexpr auto kLeastInterval = std::chrono::milliseconds(100);

}  // namespace

NewsRelay::NewsRelay(std::function<void(const v1::CompileSceneResponse&)> send,
                     std::chrono::milliseconds repeat)
    : send_(std::move(send)), repeat_(repeat), thread_([this] { Run(); }) {}

NewsRelay::~NewsRelay() {
  {
    const std::lock_guard lock(mutex_);
    is_ending_ = true;
  }
  changed_.notify_one();
  thread_.join();
}

void NewsRelay::Report(std::string_view stage, double fraction) {
  v1::CompileSceneResponse news;
  news.mutable_progress()->set_stage(std::string(stage));
  news.mutable_progress()->set_fraction(static_cast<float>(fraction));
  Add(std::move(news));
}

void NewsRelay::Warn(const std::string& message) {
  v1::CompileSceneResponse news;
  news.set_warning(message);
  Add(std::move(news));
}

void NewsRelay::Tell(const std::string& message) {
  v1::CompileSceneResponse news;
  news.set_note(message);
  Add(std::move(news));
}

void NewsRelay::Add(v1::CompileSceneResponse news) {
  const std::lock_guard lock(mutex_);
  if (news.has_progress()) {
    last_progress_ = news;
    if (!waiting_.empty() && waiting_.back().has_progress() &&
        waiting_.back().progress().stage() == news.progress().stage()) {
      waiting_.pop_back();
    }
  }
  if (waiting_.size() < kMaxWaiting) waiting_.push_back(std::move(news));
  changed_.notify_one();
}

void NewsRelay::Run() {
  std::unique_lock lock(mutex_);
  while (!is_ending_ || !waiting_.empty()) {
    if (!changed_.wait_for(lock, repeat_, [this] { return is_ending_ || !waiting_.empty(); }) &&
        last_progress_.has_value()) {
      waiting_.push_back(*last_progress_);
    }
    const std::deque<v1::CompileSceneResponse> batch = std::exchange(waiting_, {});
    lock.unlock();
    for (const v1::CompileSceneResponse& news : batch) send_(news);
    lock.lock();
    changed_.wait_for(lock, kLeastInterval, [this] { return is_ending_; });
  }
}

}  // namespace afar
