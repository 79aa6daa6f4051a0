#include "renderer/light_map/bounds_kernel.h"

#include "renderer/device/define_kernel.h"

namespace afar {

AFAR_DEFINE_KERNEL(ReceiverBoundsKernel);

}  // namespace afar
