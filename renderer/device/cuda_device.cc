#include "renderer/device/cuda_device.h"

#include <absl/strings/str_format.h>
#include <epoxy/gl.h>  // It stands in for GL/gl.h, so it comes before CUDA's header.

#include <cstring>

#include "common/status.h"
#include "renderer/device/stopwatch.h"

// clang-format off
#include <cuda_gl_interop.h>
#include <cuda_runtime_api.h>
// clang-format on

namespace afar {
namespace {

// `action` completes "CUDA could not".
absl::Status Check(cudaError_t error, const char* action) {
  if (error == cudaSuccess) return absl::OkStatus();
  // The runtime keeps a thread's last error, and the next launch would be blamed for it.
  cudaGetLastError();
  return {error == cudaErrorMemoryAllocation ? absl::StatusCode::kResourceExhausted
                                             : absl::StatusCode::kInternal,
          absl::StrCat("CUDA could not ", action, ": ", cudaGetErrorString(error))};
}

// The current device belongs to the thread, and any thread may call. Setting it again is cheap.
absl::Status Select(int ordinal) { return Check(cudaSetDevice(ordinal), "use the GPU"); }

class EventStopwatch final : public Stopwatch {
 public:
  explicit EventStopwatch(int ordinal) : ordinal_(ordinal) {}
  EventStopwatch(const EventStopwatch&) = delete;
  EventStopwatch& operator=(const EventStopwatch&) = delete;

  ~EventStopwatch() override {
    for (cudaEvent_t event : events_) Check(cudaEventDestroy(event), "free an event").IgnoreError();
  }

  absl::Status Mark(size_t number) override {
    AFAR_RETURN_IF_ERROR(Select(ordinal_));
    if (number == events_.size()) {
      cudaEvent_t event = nullptr;
      AFAR_RETURN_IF_ERROR(Check(cudaEventCreate(&event), "make an event"));
      events_.push_back(event);
    }
    return Check(cudaEventRecord(events_[number], cudaStreamPerThread), "record an event");
  }

  absl::StatusOr<float> Lap(size_t number) const override {
    float milliseconds = 0;
    AFAR_RETURN_IF_ERROR(Check(
        cudaEventElapsedTime(&milliseconds, events_[number], events_[number + 1]), "time a pass"));
    return milliseconds;
  }

 private:
  const int ordinal_;
  std::vector<cudaEvent_t> events_;
};

class GpuDevice final : public Device {
 public:
  explicit GpuDevice(CudaGpu gpu) : gpu_(std::move(gpu)) {}

  std::string Description() const override { return absl::StrCat("CUDA (", gpu_.name, ")"); }

  bool SharesHostMemory() const override { return false; }

  absl::StatusOr<void*> Allocate(size_t bytes) override {
    AFAR_RETURN_IF_ERROR(Select(gpu_.ordinal));
    void* memory = nullptr;
    AFAR_RETURN_IF_ERROR(Check(cudaMalloc(&memory, bytes), "allocate memory"));
    return memory;
  }

  void Free(void* memory) override {
    // cudaFree() does not promise to wait for kernels that still use the memory. A fault that shows
    // here has spoilt the context, so the next call reports it too.
    Finish().IgnoreError();
    Check(cudaFree(memory), "free memory").IgnoreError();
  }

  absl::Status CopyToDevice(void* to, const void* from, size_t bytes) override {
    return Copy(to, from, bytes, cudaMemcpyHostToDevice);
  }

  absl::Status CopyToHost(void* to, const void* from, size_t bytes) override {
    return Copy(to, from, bytes, cudaMemcpyDeviceToHost);
  }

  absl::Status Run(const KernelCode& code, const void* kernel, uint32_t count) override {
    AFAR_RETURN_IF_ERROR(Select(gpu_.ordinal));
    code.cuda(kernel, 0, count);
    return Check(cudaGetLastError(), "launch a kernel");
  }

  absl::Status Finish() override {
    AFAR_RETURN_IF_ERROR(Select(gpu_.ordinal));
    return Check(cudaStreamSynchronize(cudaStreamPerThread), "finish its work");
  }

  std::unique_ptr<Stopwatch> MakeStopwatch() override {
    return std::make_unique<EventStopwatch>(gpu_.ordinal);
  }

 private:
  // The stream is named because the host compiler builds this file, and its default is the legacy
  // stream, which would make every viewer wait for all the others.
  absl::Status Copy(void* to, const void* from, size_t bytes, cudaMemcpyKind kind) {
    AFAR_RETURN_IF_ERROR(Select(gpu_.ordinal));
    AFAR_RETURN_IF_ERROR(
        Check(cudaMemcpyAsync(to, from, bytes, kind, cudaStreamPerThread), "copy memory"));
    return Finish();
  }

  const CudaGpu gpu_;
};

class RegisteredBuffer final : public SharedGlBuffer {
 public:
  RegisteredBuffer(int ordinal, cudaGraphicsResource_t resource)
      : ordinal_(ordinal), resource_(resource) {}
  RegisteredBuffer(const RegisteredBuffer&) = delete;
  RegisteredBuffer& operator=(const RegisteredBuffer&) = delete;

  ~RegisteredBuffer() override {
    Select(ordinal_).IgnoreError();
    Check(cudaGraphicsUnregisterResource(resource_), "release an OpenGL buffer").IgnoreError();
  }

  absl::StatusOr<const void*> Map() override {
    AFAR_RETURN_IF_ERROR(Select(ordinal_));
    AFAR_RETURN_IF_ERROR(Check(cudaGraphicsMapResources(1, &resource_, cudaStreamPerThread),
                               "map an OpenGL buffer"));
    // The address may differ from one mapping to the next.
    void* memory = nullptr;
    size_t bytes = 0;
    absl::Status found = Check(cudaGraphicsResourceGetMappedPointer(&memory, &bytes, resource_),
                               "find a mapped OpenGL buffer");
    if (found.ok()) return memory;
    Unmap().IgnoreError();
    return found;
  }

  absl::Status Unmap() override {
    return Check(cudaGraphicsUnmapResources(1, &resource_, cudaStreamPerThread),
                 "unmap an OpenGL buffer");
  }

 private:
  const int ordinal_;
  cudaGraphicsResource_t resource_;
};

class CudaGlSharing final : public GlSharing {
 public:
  explicit CudaGlSharing(int ordinal) : ordinal_(ordinal) {}

  absl::StatusOr<std::unique_ptr<SharedGlBuffer>> Share(uint32_t buffer) override {
    AFAR_RETURN_IF_ERROR(Select(ordinal_));
    cudaGraphicsResource_t resource = nullptr;
    AFAR_RETURN_IF_ERROR(
        Check(cudaGraphicsGLRegisterBuffer(&resource, buffer, cudaGraphicsRegisterFlagsReadOnly),
              "share an OpenGL buffer"));
    return std::make_unique<RegisteredBuffer>(ordinal_, resource);
  }

 private:
  const int ordinal_;
};

// The runtime gives the same error for no driver and for an old one.
absl::Status CheckDriver() {
  int version = 0;
  AFAR_RETURN_IF_ERROR(Check(cudaDriverGetVersion(&version), "ask for the driver's version"));
  if (version == 0) return absl::UnavailableError("no NVIDIA driver is installed");
  if (version / 1000 >= CUDART_VERSION / 1000) return absl::OkStatus();
  return absl::UnavailableError(
      absl::StrFormat("the NVIDIA driver supports CUDA %d.%d, and this program needs %d",
                      version / 1000, version % 1000 / 10, CUDART_VERSION / 1000));
}

}  // namespace

absl::StatusOr<std::vector<CudaGpu>> ListCudaGpus() {
  AFAR_RETURN_IF_ERROR(CheckDriver());
  int count = 0;
  AFAR_RETURN_IF_ERROR(Check(cudaGetDeviceCount(&count), "find a GPU"));
  if (count == 0) return absl::UnavailableError("CUDA finds no GPU");
  std::vector<CudaGpu> gpus;
  for (int ordinal = 0; ordinal < count; ++ordinal) {
    cudaDeviceProp properties = {};
    AFAR_RETURN_IF_ERROR(Check(cudaGetDeviceProperties(&properties, ordinal), "describe a GPU"));
    CudaGpu& gpu = gpus.emplace_back(CudaGpu{.ordinal = ordinal, .name = properties.name});
    static_assert(sizeof(properties.uuid.bytes) == sizeof(gpu.uuid));
    std::memcpy(gpu.uuid.data(), properties.uuid.bytes, sizeof(gpu.uuid));
  }
  return gpus;
}

absl::StatusOr<CudaDevice> OpenCudaDevice(const CudaGpu& gpu) {
  AFAR_RETURN_IF_ERROR(Select(gpu.ordinal));
  // Viewers' threads sleep while they wait, and do not spin.
  AFAR_RETURN_IF_ERROR(
      Check(cudaSetDeviceFlags(cudaDeviceScheduleBlockingSync), "set the GPU's flags"));
  return CudaDevice{std::make_unique<GpuDevice>(gpu), std::make_unique<CudaGlSharing>(gpu.ordinal)};
}

}  // namespace afar
