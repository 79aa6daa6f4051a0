#include "server/library/revision.h"

#include "afar/v1/pack.pb.h"
#include "common/stable_bytes.h"
#include "renderer/pipeline/scene.h"
#include "renderer/pipeline/scene_parts.h"
#include "server/library/digest.h"

namespace afar {

std::string RevisionOf(const Scene& scene) {
  return Digest(StableBytes(scene.parts().pack->manifest()));
}

absl::StatusOr<std::string> RevisionOf(const std::filesystem::path& pack) {
  AFAR_ASSIGN_OR_RETURN(const v1::PackManifest manifest, Pack::ReadManifest(pack));
  return Digest(StableBytes(manifest));
}

}  // namespace afar
