#pragma once

#include <absl/status/statusor.h>

#include <array>
#include <optional>

#include "renderer/pipeline/renderer.h"
#include "server/encode/stream_encoder.h"
#include "server/service/quality_governor.h"
#include "server/service/stream_settings.h"
#include "server/service/view_queue.h"

namespace afar {

// Renders and encodes one stream's frames, and holds all the memory that this takes. One thread may
// render a frame while another encodes the one before.
class FrameMaker {
 public:
  static constexpr uint32_t kSlots = 2;  // Frames that may lie between the two.

  FrameMaker(const StreamSettings& settings, Metrics& metrics);

  struct Rendered {
    bool is_frame = false;  // If not, a recorded view is still gathering its samples.
    bool converged = false;
    bool only_animates = false;  // The view has all its samples, but a method never stands still.
  };

  // Draws one more sample of the view, with its sides scaled. `posted` is when it began to wait for
  // its turn.
  absl::StatusOr<Rendered> Render(uint64_t frame_number, const WaitingView& view, double scale,
                                  std::chrono::steady_clock::time_point posted);

  absl::StatusOr<v1::VideoFrame> Encode(uint64_t frame_number, bool keyframe, uint64_t bitrate);

 private:
  struct Slot {
    Nv12Picture picture;
    v1::VideoFrame frame;
    std::optional<std::chrono::steady_clock::time_point> view_arrived;
  };

  const bool recording_;
  const v1::Codec codec_;
  Metrics& metrics_;
  const std::chrono::steady_clock::time_point started_ = std::chrono::steady_clock::now();

  QualityGovernor governor_;
  std::shared_ptr<const Scene> scene_;
  std::optional<Renderer> renderer_;
  std::optional<std::chrono::steady_clock::time_point> last_arrived_;
  std::array<Slot, kSlots> slots_;
  StreamEncoder encoder_;
};

}  // namespace afar
