#include "renderer/lod/lod_kernels.h"

#include "renderer/device/define_kernel.h"

namespace afar {

AFAR_DEFINE_KERNEL(lod::BlendKernel);
AFAR_DEFINE_KERNEL(lod::CombineKernel);
AFAR_DEFINE_KERNEL(lod::TintKernel);

}  // namespace afar
