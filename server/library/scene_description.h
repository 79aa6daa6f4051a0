#pragma once

#include "afar/v1/service.pb.h"
#include "renderer/pipeline/scene.h"

namespace afar {

v1::DescribeSceneResponse DescriptionOf(const Scene& scene, bool with_objects);

}  // namespace afar
