#include "renderer/device/define_kernel.h"
#include "renderer/glare/optics_kernels.h"
#include "renderer/glare/picture_kernels.h"
#include "renderer/glare/spreading_kernels.h"

namespace afar {

AFAR_DEFINE_KERNEL(GlareColumnSumKernel);
AFAR_DEFINE_KERNEL(PupilWaveKernel);
AFAR_DEFINE_KERNEL(PlaneWaveKernel);
AFAR_DEFINE_KERNEL(PatternKernel);
AFAR_DEFINE_KERNEL(SpectralSpreadKernel);
AFAR_DEFINE_KERNEL(SpreadBlendKernel);
AFAR_DEFINE_KERNEL(GlareSunMaskKernel);
AFAR_DEFINE_KERNEL(GlareCellKernel);
AFAR_DEFINE_KERNEL(GlareCompositeKernel);
AFAR_DEFINE_KERNEL(WrapSpreadKernel);
AFAR_DEFINE_KERNEL(SpectrumProductKernel);
AFAR_DEFINE_KERNEL(GlareSpotKernel);
AFAR_DEFINE_KERNEL(GlareBillboardKernel);

}  // namespace afar
