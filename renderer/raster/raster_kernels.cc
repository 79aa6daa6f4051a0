// A GPU rasterises through EGL.
#ifndef AFAR_KERNEL_CUDA

#include "renderer/device/define_kernel.h"
#include "renderer/raster/cull_kernel.h"
#include "renderer/raster/tile_kernel.h"

namespace afar {

AFAR_DEFINE_KERNEL(CullKernel);
AFAR_DEFINE_KERNEL(TileKernel);

}  // namespace afar

#endif
