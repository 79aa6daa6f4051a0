#include "renderer/temporal/overscan.h"

#include <cmath>

#include "afar/v1/view.pb.h"
#include "renderer/temporal/crop_kernel.h"

namespace afar {

Overscan Overscan::Of(const v1::View& view) {
  if (view.aov() != v1::AOV_COLOR || view.mode() == v1::MODE_REFERENCE) return {};
  const auto border = [&](uint32_t side) {
    const float blocks = view.settings().refine().overscan() * ToFloat(side) / (2 * kBlockSide);
    return ToUint(std::ceil(blocks)) * kBlockSide;
  };
  return {border(view.size().width()), border(view.size().height())};
}

PixelGrid Overscan::Around(const PixelGrid& grid) const {
  return {grid.width + 2 * columns, grid.height + 2 * rows, grid.left, grid.top};
}

Camera Overscan::Around(Camera camera) const {
  camera.top_left =
      camera.top_left - camera.step_right * ToFloat(columns) - camera.step_down * ToFloat(rows);
  return camera;
}

absl::Status Overscan::Crop(const Frame& wide, const Frame& cropped) const {
  const auto crop = [&]<class Block>(BufferName<Block> name) -> absl::Status {
    AFAR_ASSIGN_OR_RETURN(const Block* from, wide.buffers.Get(name));
    AFAR_ASSIGN_OR_RETURN(Block * to, cropped.buffers.Get(name));
    const CropKernel kernel = {.fields = sizeof(Block) / sizeof(ValueBlock<uint32_t>),
                               .columns = cropped.grid.BlockColumns(),
                               .wide_columns = wide.grid.BlockColumns(),
                               .first_wide = wide.grid.Item(columns, rows) / kBlockPixels,
                               .wide = reinterpret_cast<const uint32_t*>(from),
                               .cropped = reinterpret_cast<uint32_t*>(to)};
    return Launch(wide.device, kernel, cropped.grid.ItemCount());
  };
  AFAR_RETURN_IF_ERROR(crop(kResolved));
  AFAR_RETURN_IF_ERROR(crop(kVisibility));
  return wide.view.settings().background().transparent() ? crop(kResolvedCoverage)
                                                         : absl::OkStatus();
}

}  // namespace afar
