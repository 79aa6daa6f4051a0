#pragma once

#include "afar/v1/scene.pb.h"

namespace afar {

// A camera that circles its target, about its up direction.
class Orbit {
 public:
  // What `view` leaves out comes from the scene's camera that it names, or from the default one.
  Orbit(v1::View view, const v1::SceneInfo& scene);

  // 0 turns is the view itself.
  v1::View At(double turns) const;

 private:
  v1::View view_;
};

}  // namespace afar
