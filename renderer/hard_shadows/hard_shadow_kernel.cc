#include "renderer/hard_shadows/hard_shadow_kernel.h"

#include "renderer/device/define_kernel.h"

namespace afar {

AFAR_DEFINE_KERNEL(HardShadowKernel);

}  // namespace afar
