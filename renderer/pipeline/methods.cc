#include "renderer/pipeline/methods.h"

#include "renderer/glare/glare.h"
#include "renderer/hard_shadows/hard_shadows.h"
#include "renderer/light_map/live_shadow_scene.h"
#include "renderer/lod/lod.h"
#include "renderer/pipeline/scene_parts.h"
#include "renderer/soft_shadows/soft_shadows.h"
#include "renderer/ssdo/ssdo.h"

namespace afar {

std::vector<std::unique_ptr<const Method>> MakeMethods(const SceneParts& scene) {
  const LiveShadowScene casters = {scene.mesh, scene.voxels.receiver_offset(),
                                   scene.baked != nullptr && scene.baked->holds_beams()};
  std::vector<std::unique_ptr<const Method>> methods;
  methods.push_back(MakeLod(scene.level_chains));
  methods.push_back(MakeSoftShadows(casters));
  methods.push_back(MakeHardShadows(casters, scene.shadow_maps));
  methods.push_back(MakeSsdo(scene.mesh, scene.shadow_maps, scene.voxels));
  methods.push_back(MakeGlare());
  return methods;
}

}  // namespace afar
