#include "renderer/pipeline/methods.h"

#include "renderer/glare/glare.h"
#include "renderer/hard_shadows/hard_shadows.h"
#include "renderer/lod/lod.h"
#include "renderer/pipeline/scene_parts.h"
#include "renderer/soft_shadows/soft_shadows.h"
#include "renderer/ssdo/ssdo.h"

namespace afar {

std::vector<std::unique_ptr<const Method>> MakeMethods(const SceneParts& scene) {
  std::vector<std::unique_ptr<const Method>> methods;
  methods.push_back(MakeLod(scene.level_chains));
  methods.push_back(MakeSoftShadows({scene.mesh.on_host(), scene.voxels.receiver_offset(),
                                     scene.baked != nullptr && scene.baked->holds_beams()}));
  methods.push_back(MakeHardShadows({scene.mesh, scene.shadow_maps, scene.voxels.receiver_offset(),
                                     scene.baked != nullptr && scene.baked->holds_beams()}));
  methods.push_back(MakeSsdo(scene.mesh, scene.shadow_maps, scene.voxels));
  methods.push_back(MakeGlare());
  return methods;
}

}  // namespace afar
