#include "renderer/view/scaled_view.h"

#include <algorithm>
#include <cmath>

namespace afar {

v1::View ScaledView(v1::View view, double scale) {
  if (scale == 1) return view;
  v1::Size& size = *view.mutable_size();
  size.set_width(static_cast<uint32_t>(std::ceil(size.width() * scale)));
  size.set_height(static_cast<uint32_t>(std::ceil(size.height() * scale)));
  if (view.camera().has_intrinsics()) {
    v1::Intrinsics& lens = *view.mutable_camera()->mutable_intrinsics();
    lens.set_fx(std::max(lens.fx() * scale, 1.0));
    lens.set_fy(std::max(lens.fy() * scale, 1.0));
    lens.set_cx(lens.cx() * scale);
    lens.set_cy(lens.cy() * scale);
  }
  return view;
}

}  // namespace afar
