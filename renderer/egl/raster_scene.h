#pragma once

#include <absl/status/statusor.h>

#include <memory>

#include "renderer/scene/mesh.h"

namespace afar {

class EglContext;
struct ClipSpace;
class DrawList;
namespace raster {
struct Discards;
}

// Which surfaces a draw takes, and what it makes of blended ones.
enum class RasterLayer {
  kEverything,       // A blended material is a mask.
  kOpaque,           // All that is not see-through.
  kSeeThrough,       // Glass, and blended materials wherever their alpha is above 0.
  kBlendedByChance,  // Those behind the see-through layer, whose textures the caller has bound.
};

// A scene's triangles and alpha textures in OpenGL's memory, shared by its viewers. Each
// mesh has buffers of its own, so no limit on a buffer's size is a limit on the scene's.
class RasterScene {
 public:
  // `mesh` is in host memory. Its arrays and `egl` must outlive the result.
  static absl::StatusOr<std::unique_ptr<RasterScene>> Build(EglContext& egl, const MeshView& mesh);

  RasterScene(const RasterScene&) = delete;
  RasterScene& operator=(const RasterScene&) = delete;
  ~RasterScene();

  EglContext& egl() const { return egl_; }

  // These are for the visibility pass, inside EglContext::Run().
  // Comes before the camera of a draw in which anything dissolves.
  absl::Status PrepareToDissolve() const;
  // `noise` is the tile's column and row, and the sample's number.
  void SetCamera(const ClipSpace& clip, const Vec3Of<uint32_t>& noise) const;
  // Draws `list` into the bound framebuffer, and with `with_still` all that stands still.
  void Draw(RasterLayer layer, const ClipSpace& clip, const DrawList& list, bool with_still) const;

 private:
  struct Objects;

  RasterScene(EglContext& egl, const MeshView& mesh);

  absl::Status Upload();
  absl::Status Link(bool dissolved) const;
  void DrawBatches(const DrawList& list, RasterLayer layer, const ClipSpace& clip,
                   raster::Discards discards) const;

  EglContext& egl_;
  const MeshView mesh_;
  std::unique_ptr<Objects> objects_;
};

}  // namespace afar
