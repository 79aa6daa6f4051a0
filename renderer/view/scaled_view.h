#pragma once

#include "afar/v1/view.pb.h"

namespace afar {

// The same picture with `scale` times as many pixels along each side, rounded up. `view` has a
// size.
v1::View ScaledView(v1::View view, double scale);

}  // namespace afar
