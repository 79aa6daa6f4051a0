#include "renderer/device/define_kernel.h"
#include "renderer/temporal/accumulate_kernel.h"
#include "renderer/temporal/crop_kernel.h"
#include "renderer/temporal/motion_kernel.h"

namespace afar {

AFAR_DEFINE_KERNEL(AccumulateKernel);
AFAR_DEFINE_KERNEL(CarryKernel);
AFAR_DEFINE_KERNEL(CropKernel);
AFAR_DEFINE_KERNEL(MotionKernel);

}  // namespace afar
