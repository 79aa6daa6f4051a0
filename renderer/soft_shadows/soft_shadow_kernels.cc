#include "renderer/device/define_kernel.h"
#include "renderer/soft_shadows/shadow_filter_kernel.h"
#include "renderer/soft_shadows/shadow_show_kernel.h"
#include "renderer/soft_shadows/sun_sample_kernel.h"

namespace afar {

AFAR_DEFINE_KERNEL(ShadowShowKernel);
AFAR_DEFINE_KERNEL(ShadowFilterKernel);
AFAR_DEFINE_KERNEL(SunSampleKernel);

}  // namespace afar
