#include "server/library/scene_description.h"

#include "common/text.h"

namespace afar {

v1::DescribeSceneResponse DescriptionOf(const Scene& scene, bool with_objects) {
  v1::DescribeSceneResponse response;
  *response.mutable_scene() = scene.info();
  if (!with_objects) return response;
  for (const std::string_view name : scene.object_names()) {
    v1::ObjectInfo& object = *response.add_objects();
    object.set_id(response.objects_size());
    object.set_name(Printable(name));
  }
  return response;
}

}  // namespace afar
