#pragma once

#include <absl/status/statusor.h>

#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "client/client.h"
#include "client/commands/sweep.h"
#include "common/command_line.h"

namespace afar {

// The views of a recording.
struct Film {
  size_t frames = 0;
  std::function<v1::View(size_t frame)> view_at;
  std::string frame_name;  // What an error puts before a frame's number.
};

// The flags that say what `record` shows: a camera path, or a turntable and sweeps.
class FilmFlags {
 public:
  void Declare(Arguments& arguments);
  absl::Status CheckUsage() const;

  // Reads the path file, if there is one.
  absl::Status Load();

  // Call Load() first.
  absl::StatusOr<Film> Plan(const Client& client, const v1::SceneInfo& scene) const;

  uint32_t frames_per_second() const { return rate_; }

 private:
  absl::StatusOr<Film> PlanPath(const v1::SceneInfo& scene) const;
  absl::StatusOr<std::vector<Sweep>> SweepsOf(const v1::SceneInfo& scene) const;
  absl::StatusOr<size_t> CountFrames(const std::vector<Sweep>& sweeps) const;

  std::filesystem::path path_;
  std::vector<v1::View> path_views_;
  bool turntable_ = false;
  std::vector<SweepFlag> sweeps_;
  std::optional<uint32_t> frames_;
  std::optional<double> seconds_;
  uint32_t rate_ = 30;
  v1::View view_;
};

}  // namespace afar
