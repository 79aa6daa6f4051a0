#pragma once

#include <chrono>
#include <condition_variable>
#include <deque>
#include <functional>
#include <mutex>
#include <optional>
#include <thread>

#include "afar/v1/library.pb.h"
#include "renderer/base/progress.h"

namespace afar {

// Sends a compile's news from a thread of its own, so that a slow caller cannot keep the limits
// from being enforced. Of a stage's progress only the newest waits to be sent.
class NewsRelay final : public Progress {
 public:
  // `send` may block. The last progress is sent again whenever nothing was for `repeat`.
  NewsRelay(std::function<void(const v1::CompileSceneResponse&)> send,
            std::chrono::milliseconds repeat);
  // Sends all that waits. After it, `send` is called no more.
  ~NewsRelay() override;

  void Report(std::string_view stage, double fraction) override;
  void Warn(const std::string& message) override;
  void Tell(const std::string& message) override;

 private:
  void Add(v1::CompileSceneResponse news);
  void Run();

  const std::function<void(const v1::CompileSceneResponse&)> send_;
  const std::chrono::milliseconds repeat_;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::deque<v1::CompileSceneResponse> waiting_;
  std::optional<v1::CompileSceneResponse> last_progress_;
  bool is_ending_ = false;
  std::thread thread_;
};

}  // namespace afar
