#pragma once

#include <absl/status/statusor.h>

#include <memory>

#include "afar/v1/still.pb.h"
#include "renderer/pipeline/scene.h"

namespace afar {

// One converged picture, drawn in steps so that its owner can share the machine, show progress or
// give up. A large one is drawn in tiles, so memory holds little more than the result. One thread
// uses it at a time.
class Still {
 public:
  static constexpr uint32_t kDefaultTileSide = 2048;

  // Checks the view and the output, and draws nothing yet. `tile_side` is a multiple of 4.
  static absl::StatusOr<std::unique_ptr<Still>> Create(std::shared_ptr<const Scene> scene,
                                                       const v1::View& view,
                                                       const v1::StillOutput& output,
                                                       uint32_t tile_side = kDefaultTileSide);
  ~Still();

  // With every default filled in.
  const v1::View& view() const;

  // Draws one sample of one tile.
  absl::Status Step();
  bool done() const;
  double progress() const;  // From 0 to 1.

  // Takes the steps that are left, and makes the file.
  absl::StatusOr<v1::EncodedImage> Finish();

 private:
  struct State;
  explicit Still(std::unique_ptr<State> state);

  std::unique_ptr<State> state_;
};

}  // namespace afar
