#pragma once

#include <absl/status/statusor.h>

#include <filesystem>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "afar/v1/scene.pb.h"
#include "renderer/pack/pack_holding.h"
#include "renderer/pipeline/backend.h"

namespace afar {

struct SceneParts;

// A pack, checked and ready to draw on one back end. Immutable, and shared among viewers and
// threads.
class Scene {
 public:
  // An error starts with the file's name.
  static absl::StatusOr<std::shared_ptr<const Scene>> Open(
      const std::filesystem::path& pack_path, const std::string& name,
      std::shared_ptr<const Backend> backend, PackHolding holding = PackHolding::kMapped);
  ~Scene();

  // What info() would be, from the pack's manifest alone. If the scene has cameras of its own, the
  // default view holds only what the recipe set.
  static absl::StatusOr<v1::SceneInfo> Peek(const std::filesystem::path& pack_path,
                                            const std::string& name);

  const v1::SceneInfo& info() const { return info_; }
  const Backend& backend() const { return *backend_; }
  // The `id` output shows a name's place plus 1.
  const std::vector<std::string_view>& object_names() const;

  // Fills in all that a view leaves out, and checks it. Fails with INVALID_ARGUMENT and the cause,
  // or FAILED_PRECONDITION for a mode that the pack does not hold. Quick: it never blocks.
  absl::StatusOr<v1::View> Resolve(const v1::View& view) const;

  // The memory that a viewer's methods and history take, in bytes, beyond the buffers that every
  // frame has. `resolved` comes from Resolve(). With `as_still`, that of its largest tile.
  uint64_t MethodBytes(const v1::View& resolved, bool as_still = false) const;

  // Whether a frame of a resolved view takes far longer than most: see MethodNeeds::is_slow.
  bool IsSlowToDraw(const v1::View& resolved) const;

  // Builds now what the first frame would build otherwise, such as the rasteriser's clusters.
  absl::Status Prepare() const;

  // The most that decoded tiles of its bake may take, for all viewers together.
  void LimitBakeCache(uint64_t bytes) const;

  // All 0 without a bake.
  struct BakeCacheUse {
    uint64_t bytes = 0;
    uint64_t tiles_decoded = 0;  // So far. A tile that was dropped and decoded again counts again.
  };
  BakeCacheUse bake_cache_use() const;

  // For the pipeline.
  const SceneParts& parts() const { return *parts_; }

 private:
  Scene();

  std::shared_ptr<const Backend> backend_;
  std::unique_ptr<SceneParts> parts_;
  v1::SceneInfo info_;
};

}  // namespace afar
