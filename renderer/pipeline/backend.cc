#include "renderer/pipeline/backend.h"

#include "common/status.h"
#include "common/text.h"
#include "renderer/device/cpu_device.h"
#include "renderer/device/cuda_device.h"
#include "renderer/egl/egl_context.h"
#include "renderer/pipeline/trial.h"

namespace afar {
namespace {

using Started = absl::StatusOr<std::shared_ptr<Backend>>;

std::shared_ptr<Backend> StartCpu() {
  auto backend = std::make_shared<Backend>();
  backend->device = MakeCpuDevice();
  backend->description = absl::StrCat("software rasteriser, ", backend->device->Description());
  return backend;
}

Started AfterTrial(std::shared_ptr<Backend> backend) {
  AFAR_RETURN_IF_ERROR(RunTrial(backend));
  return backend;
}

// Tries each in turn. If none starts, the first one's error stands for all. There is at least one.
template <class Candidate, class Start>
Started FirstToStart(const std::vector<Candidate>& candidates, Start start) {
  absl::Status failure;
  for (const Candidate& candidate : candidates) {
    Started backend = start(candidate);
    if (backend.ok()) return backend;
    failure.Update(backend.status());
  }
  return failure;
}

Started StartEgl(bool allow_software) {
  AFAR_ASSIGN_OR_RETURN(const std::vector<EglDevice> devices, ListEglDevices());
  return FirstToStart(devices, [&](const EglDevice& device) -> Started {
    const auto no_gpu = [] {
      return absl::UnavailableError("EGL finds no GPU, and the cpu back end beats its software");
    };
    // Asked before the context is made too, because starting llvmpipe takes long.
    if (device.software && !allow_software) return no_gpu();
    auto backend = std::make_shared<Backend>();
    AFAR_ASSIGN_OR_RETURN(backend->egl, EglContext::Create(device));
    if (!backend->egl->is_hardware() && !allow_software) return no_gpu();
    backend->kind = BackendKind::kEgl;
    backend->device = MakeCpuDevice();
    backend->description =
        absl::StrCat("OpenGL on ", backend->egl->renderer(), ", ", backend->device->Description());
    return AfterTrial(std::move(backend));
  });
}

Started StartCuda() {
  AFAR_ASSIGN_OR_RETURN(const std::vector<CudaGpu> gpus, ListCudaGpus());
  AFAR_ASSIGN_OR_RETURN(const std::vector<EglDevice> egl_devices, ListEglDevices());
  return FirstToStart(gpus, [&](const CudaGpu& gpu) -> Started {
    AFAR_ASSIGN_OR_RETURN(const EglDevice egl_device, FindEglDevice(egl_devices, gpu));
    AFAR_ASSIGN_OR_RETURN(CudaDevice cuda, OpenCudaDevice(gpu));
    auto backend = std::make_shared<Backend>();
    AFAR_ASSIGN_OR_RETURN(backend->egl, EglContext::Create(egl_device, std::move(cuda.gl_sharing)));
    backend->kind = BackendKind::kCuda;
    backend->device = std::move(cuda.device);
    backend->cuda_ordinal = gpu.ordinal;
    backend->description = absl::StrCat("OpenGL shared with ", backend->device->Description());
    return AfterTrial(std::move(backend));
  });
}

std::shared_ptr<Backend> StartBest() {
  std::vector<std::string> passed_over;
  Started best = StartCuda();
  if (!best.ok()) {
    passed_over.push_back(absl::StrCat("cuda: ", best.status().message()));
    best = StartEgl(/*allow_software=*/false);
  }
  if (!best.ok()) {
    passed_over.push_back(absl::StrCat("egl: ", best.status().message()));
    best = StartCpu();
  }
  (*best)->passed_over = std::move(passed_over);
  return *std::move(best);
}

}  // namespace

const char* BackendName(BackendKind kind) {
  constexpr const char* kNames[] = {"auto", "cpu", "egl", "cuda"};
  return kNames[static_cast<int>(kind)];
}

absl::StatusOr<BackendKind> ParseBackendName(std::string_view name) {
  for (const BackendKind kind :
       {BackendKind::kAuto, BackendKind::kCpu, BackendKind::kEgl, BackendKind::kCuda}) {
    if (name == BackendName(kind)) return kind;
  }
  return absl::InvalidArgumentError(
      absl::StrCat("expected one of auto, cpu, egl, cuda, not ", Quoted(name)));
}

absl::StatusOr<std::shared_ptr<const Backend>> StartBackend(BackendKind kind) {
  if (kind == BackendKind::kAuto) return StartBest();
  if (kind == BackendKind::kCpu) return StartCpu();
  const Started backend =
      kind == BackendKind::kEgl ? StartEgl(/*allow_software=*/true) : StartCuda();
  AFAR_RETURN_IF_ERROR(WithSubject(
      absl::StrCat("the ", BackendName(kind), " back end cannot start"), backend.status()));
  return *backend;
}

}  // namespace afar
