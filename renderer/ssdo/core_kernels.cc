#include "renderer/device/define_kernel.h"
#include "renderer/ssdo/filter_kernels.h"
#include "renderer/ssdo/occlusion_kernels.h"

namespace afar {

AFAR_DEFINE_KERNEL(CollectPointsKernel);
AFAR_DEFINE_KERNEL(TurnNormalsKernel);
AFAR_DEFINE_KERNEL(SmoothSkyKernel);
AFAR_DEFINE_KERNEL(LightSendersKernel);
AFAR_DEFINE_KERNEL(GatherOcclusionKernel);
AFAR_DEFINE_KERNEL(BlurPointsKernel);
AFAR_DEFINE_KERNEL(SpreadAmbientKernel);

}  // namespace afar
