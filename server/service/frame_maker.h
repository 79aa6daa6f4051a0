#pragma once

#include <absl/status/statusor.h>

#include <array>
#include <optional>

#include "server/encode/stream_encoder.h"
#include "server/service/quality_governor.h"
#include "server/service/shared_renders.h"
#include "server/service/stream_settings.h"
#include "server/service/view_queue.h"

namespace afar {

// Renders and encodes one stream's frames. The memory that this takes goes when it does. One thread
// may render a frame while another encodes the one before.
class FrameMaker {
 public:
  using Clock = std::chrono::steady_clock;

  static constexpr uint32_t kSlots = 2;  // Frames that may lie between the two.

  // A recording shares nothing, since its frames must not depend on other viewers.
  FrameMaker(const StreamSettings& settings, Metrics& metrics, SharedRenders& shared);

  struct Order {
    uint64_t frame_number;
    const WaitingView& view;
    double scale = 1;                         // Of its sides.
    Clock::time_point posted = Clock::now();  // When it began to wait for its turn.
    // Called when to order again, if another viewer is drawing the same picture.
    std::function<void()> on_drawn = nullptr;
  };

  struct Rendered {
    bool is_frame = false;  // If not, the view is still gathering its samples.
    bool converged = false;
    bool only_animates = false;  // See DrawnPicture.
    bool waits = false;          // `on_drawn` will be called, or has been.
  };

  // Draws one more sample of the view, or takes one that another viewer drew.
  absl::StatusOr<Rendered> Render(Order order);

  absl::StatusOr<v1::VideoFrame> Encode(uint64_t frame_number, bool keyframe, uint64_t bitrate);

 private:
  struct Slot {
    std::shared_ptr<const DrawnPicture> picture;
    v1::VideoFrame frame;
    std::optional<Clock::time_point> view_arrived;
  };

  // Both give null while the view gathers samples that nobody is to see.
  absl::StatusOr<std::shared_ptr<const DrawnPicture>> TakeTurn(std::unique_ptr<Renderer> renderer,
                                                               const Order& order,
                                                               const v1::View& view);
  absl::StatusOr<std::shared_ptr<const DrawnPicture>> Draw(Renderer& renderer, const Order& order,
                                                           const v1::View& view);

  const bool recording_;
  const v1::Codec codec_;
  Metrics& metrics_;
  const SharedRenders& shared_;

  QualityGovernor governor_;
  PicturePool pictures_;
  SharedRenders unshared_;
  SharedRenders::Seat seat_;
  uint64_t frames_of_view_ = 0;
  std::optional<Clock::time_point> last_arrived_;
  std::array<Slot, kSlots> slots_;
  StreamEncoder encoder_;
};

}  // namespace afar
