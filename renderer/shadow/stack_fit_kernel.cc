#include "renderer/shadow/stack_fit_kernel.h"

#include "renderer/device/define_kernel.h"

namespace afar {

AFAR_DEFINE_KERNEL(StackFitKernel);

}  // namespace afar
