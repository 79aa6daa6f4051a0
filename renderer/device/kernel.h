#pragma once

#include <cstdint>

// A kernel is a plain struct, filled on the host, with one of these members:
//
//   template <class F> AFAR_HD void Run(uint32_t first) const;  // kLaneCount<F> items at once
//   AFAR_HD void Run(uint32_t index) const;                     // one item
//
// The first kind must be launched with a multiple of kMaxLanes items. Items run in any order, and
// none may read what another writes. A kernel whose items are heavy sets `static constexpr uint32_t
// kGrain`, the number that one CPU thread takes at a time. One that is only ever launched on a CPU
// has a member `kHostOnly`, and needs no CUDA code.
//
// Name it with AFAR_DEFINE_KERNEL (define_kernel.h), and run it with Launch() (device.h).

namespace afar {

enum class KernelTarget { kAvx2, kAvx512, kCuda };

// Runs items [begin, end) of the kernel at `kernel`. Under CUDA it only queues them.
using KernelEntry = void (*)(const void* kernel, uint32_t begin, uint32_t end);

// One kernel, as compiled for each target. A target that this build lacks is null.
struct KernelCode {
  KernelEntry one_lane;
  KernelEntry avx2;
  KernelEntry avx512;
  KernelEntry cuda;
  uint32_t grain;
};

template <class Kernel>
concept LaneKernel = requires(const Kernel& kernel) {
  kernel.template Run<float>(0U);
};

// AFAR_DEFINE_KERNEL instantiates these two.
template <class Kernel, KernelTarget kTarget>
void RunKernel(const void* kernel, uint32_t begin, uint32_t end);
template <class Kernel>
KernelCode CodeOf();

}  // namespace afar
