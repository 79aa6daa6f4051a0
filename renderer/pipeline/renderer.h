#pragma once

#include <absl/status/statusor.h>

#include <memory>
#include <optional>
#include <vector>

#include "afar/v1/view.pb.h"
#include "renderer/frame/pass.h"
#include "renderer/image/image.h"
#include "renderer/pipeline/scene.h"
#include "renderer/pipeline/stage_timer.h"
#include "renderer/post/nv12_picture.h"

namespace afar {

// Draws one viewer's frames, and holds that viewer's buffers and history. One thread uses it at a
// time, though not always the same one. Each call spreads its work over all cores, and is finished
// when it returns.
class Renderer {
 public:
  explicit Renderer(std::shared_ptr<const Scene> scene);
  ~Renderer();

  // Chooses what the next frames show. A view equal to the last one goes on refining. On an error,
  // such as Scene::Resolve()'s, the last view stays. With a `tile` of the picture, only that is
  // drawn, metered and read.
  absl::Status SetView(const v1::View& view, const std::optional<PixelGrid>& tile = std::nullopt);

  // The view with every default filled in.
  const v1::View& view() const;

  // For the first frame of each view that names no preset. It is kBest until this is called.
  void SetMovingQuality(Quality quality);

  // For a live stream: methods that never stand still follow this clock, in seconds, and keep the
  // view from converging. Without it they stay at the view's time.
  void SetLiveClock(double seconds);

  // Adds a sample to every pixel, so that each frame of a view is sharper than the one before. It
  // needs a view, and does nothing once that has converged.
  absl::Status RenderFrame();

  uint32_t samples() const;
  uint32_t sample_target() const;
  bool converged() const;

  // What the last frame's passes were given, with its overscan, and what they left in its buffers.
  // Null if there is none.
  const Frame* last_frame() const;

  // Of the last frame, in order.
  const std::vector<StageTime>& stage_times() const;

  // These read the last frame: as video, as displayed, or before exposure and the tone curve.
  // `picture` keeps its memory from one frame to the next.
  absl::Status ReadNv12(Nv12Picture& picture);
  absl::StatusOr<Rgba8Image> ReadDisplay();
  absl::StatusOr<LinearImage> ReadLinear();

  // What automatic exposure adds to the last frame, in stops.
  absl::StatusOr<float> MeteredStops();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace afar
