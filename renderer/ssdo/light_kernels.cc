#include "renderer/device/define_kernel.h"
#include "renderer/ssdo/contact_kernels.h"
#include "renderer/ssdo/map_light_kernels.h"

namespace afar {

AFAR_DEFINE_KERNEL(SunContactKernel);
AFAR_DEFINE_KERNEL(LampContactKernel);
AFAR_DEFINE_KERNEL(SkyLightKernel);
AFAR_DEFINE_KERNEL(BounceLightKernel);

}  // namespace afar
