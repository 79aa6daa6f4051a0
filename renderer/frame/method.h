#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "renderer/frame/pass.h"

namespace afar {

// Where in a frame a method's pass runs. Those of one slot run in the order of their methods.
enum class Slot {
  // In place of the stored sun shadows, for each layer and each side view, and for the `shadow`
  // output. It writes kSunVisibility.
  kSunShadow,
  // For each layer, after the shadows and the lamps. It may change kSunVisibility.
  kBeforeLighting,
  // For the main layer, while kSurface is still its own. It may change kRadiance.
  kAfterLighting,
  // When all layers are in kRadiance, before it joins the mean of the view's samples.
  kBeforeResolve,
  // On that mean, in every mode, and with no overscan: see Frame::picture.
  kAfterResolve,
};

struct PlacedPass {
  Slot slot;
  std::shared_ptr<Pass> pass;
};

// What a method takes for a view, at the best quality that the view allows.
struct MethodNeeds {
  // All the buffers, maps and history of one viewer.
  uint32_t bytes_per_pixel = 0;
  uint64_t bytes = 0;
  // How many frames its history takes to converge at rest. The picture then favours late frames.
  uint32_t settling_frames = 0;
  // How far a pixel depends on others. The tiles of a large still overlap by this much.
  uint32_t reach_pixels = 0;
  bool needs_whole_picture = false;  // If so, a still is never tiled.
  bool shadows_sun = false;          // It has a kSunShadow pass. Only the first such method runs.
  bool writes_ambient = false;       // Its kBeforeLighting pass fills kBakedAmbient.
  bool is_slow = false;              // A frame takes many plain frames' time, so others go first.
  bool simplifies = false;  // It leaves about as many triangles as there are pixels, or fewer.
  bool animates = false;    // Its kAfterResolve pass changes with Frame::seconds.
};

// What a method is asked about. `view` is resolved, and its size is the whole picture's.
struct MethodQuery {
  const v1::View& view;
  const Daylight& daylight;
  float sun_parameter;
};

// The view's own passes, for a method that looks at the scene from elsewhere. It runs them on a
// copy of its frame with Layer::kSide and other buffers, and any grid and camera.
struct SidePasses {
  std::shared_ptr<Pass> visibility;  // Fills kVisibility, from triangles or from voxels.
  std::shared_ptr<Pass> surface;     // From that, kSurface.
  std::shared_ptr<Pass> lighting;    // From both, kRadiance: with shadows, under an open sky.
};

// A way of rendering that views switch on and off. A scene has one of each, which all its viewers
// and their threads share. pipeline/methods.cc lists them.
class Method {
 public:
  virtual ~Method() = default;

  // Nothing if the view does not use it. It is asked for every mode and output, and never blocks.
  virtual std::optional<MethodNeeds> NeedsOf(const MethodQuery& query) const = 0;

  // For one viewer. They last while the view's mode, output and set of methods do.
  virtual std::vector<PlacedPass> MakePasses(const SidePasses& side) const = 0;
};

}  // namespace afar
