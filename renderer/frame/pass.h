#pragma once

#include "renderer/frame/camera.h"
#include "renderer/frame/frame_buffers.h"
#include "renderer/frame/history.h"
#include "renderer/light/daylight.h"
#include "renderer/parameters/parameter_values.h"

namespace afar {

namespace v1 {
class View;
}
class ClusterLibrary;
struct Dissolve;
class RayScene;

// How much work a frame gets: see quality.h.
enum class Quality { kFast, kBalanced, kBest };

// What is in kVisibility and kSurface. Only the main layer has motion vectors and history.
enum class Layer { kMain, kGlass, kSide };

// What every pass of one frame is given.
struct Frame {
  Device& device;
  FrameBuffers& buffers;
  const v1::View& view;  // Valid, with every default filled in.
  PixelGrid grid;
  Camera camera;  // Through this sample's point of each pixel.
  Daylight daylight;
  ParameterValues parameters = {};
  float sun_parameter = 0.5f;  // From 0 to 1 along the sun's path.
  uint32_t sample = 0;         // How many frames of this view came before: 0 while it changes.
  // If set, visibility puts the nearest see-through surface in kGlassVisibility. Otherwise glass
  // hides what is behind it, and a blended material is a mask.
  bool has_glass_layer = false;
  bool has_extras = false;  // Whether kSurface comes with kSurfaceExtras.
  // The scene at the view's time and parameters, for kernels and for the host.
  MeshView mesh;
  MeshView host_mesh;
  uint64_t pose_number = 0;        // 0 as stored; otherwise it names this pose among all viewers'.
  const RayScene* rays = nullptr;  // Null unless a pass traces.
  const ClusterLibrary* clusters = nullptr;  // For Rasterizer.

  Quality quality = Quality::kBest;
  Layer layer = Layer::kMain;
  Vec2 sample_point = {0.5f, 0.5f};  // Of `camera`, within each pixel.
  double seconds = 0;  // For what never stands still: the view's time, plus the live clock.
  History history = {};

  // Pass::Prepare() may change the rest.
  bool wants_motion = false;  // See temporal/motion_pass.h.
  // If set, the instances of `mesh` and `host_mesh` name the levels of detail of this frame, and
  // `dissolves`, in host memory, has an entry for each or none. `rays` knows nothing of either.
  bool has_levels = false;
  Span<const Dissolve> dissolves = {};
  float surface_error_pixels = 0;  // How far those levels may lie from the true surface.
  // What is tone-mapped and read. A pass after the resolve takes this, and names its own result.
  BufferName<ColorBlock> picture = kResolved;

  // A copy that draws elsewhere.
  Frame WithBuffers(FrameBuffers& other) const;
};

// One step of a frame. It reads and writes named frame buffers, and keeps what it needs of one
// viewer's history. One thread runs it at a time, though not always the same one.
class Pass {
 public:
  virtual ~Pass() = default;

  // The stage that its time is reported under, such as "visibility". A string literal.
  virtual const char* Stage() const = 0;

  // Whether it needs Frame::rays.
  virtual bool Traces() const { return false; }

  // Once a frame, before any pass runs; or for one after the resolve, before any of those.
  virtual absl::Status Prepare(Frame& /*frame*/) { return absl::OkStatus(); }

  virtual absl::Status Run(const Frame& frame) = 0;

  // Whether the frame just drawn was a step of a transition. The view's samples count from its end.
  virtual bool IsInTransition() const { return false; }
};

}  // namespace afar
