#include "renderer/fft/cuda_fft.h"

#include <cuda_runtime_api.h>
#include <cufft.h>
#include <dlfcn.h>

#include <optional>

#include "common/status.h"
#include "renderer/fft/library_call.h"

namespace afar {
namespace {

// cuFFT is not linked, so that the program starts on machines without it.
struct CufftLibrary {
  decltype(&cufftPlanMany) plan_many;
  decltype(&cufftSetStream) set_stream;
  decltype(&cufftExecC2C) complex_to_complex;
  decltype(&cufftExecR2C) real_to_complex;
  decltype(&cufftExecC2R) complex_to_real;
  decltype(&cufftDestroy) destroy;
};

absl::StatusOr<CufftLibrary> LoadCufft() {
  const std::string name = absl::StrCat("libcufft.so.", CUFFT_VER_MAJOR);
  void* handle = dlopen(name.c_str(), RTLD_NOW | RTLD_LOCAL);
  const auto find = [&]<class Function>(const char* symbol, Function& function) {
    function = reinterpret_cast<Function>(dlsym(handle, symbol));
    return function != nullptr;
  };
  CufftLibrary library = {};
  if (handle != nullptr && find("cufftPlanMany", library.plan_many) &&
      find("cufftSetStream", library.set_stream) &&
      find("cufftExecC2C", library.complex_to_complex) &&
      find("cufftExecR2C", library.real_to_complex) &&
      find("cufftExecC2R", library.complex_to_real) && find("cufftDestroy", library.destroy)) {
    return library;
  }
  const char* cause = dlerror();
  return absl::FailedPreconditionError(
      absl::StrCat("Fourier transforms on the cuda back end need NVIDIA's cuFFT, and ", name,
                   " could not be loaded: ", cause != nullptr ? cause : "no cause is known"));
}

class CudaFft final : public Fft {
 public:
  CudaFft(Device& device, const CufftLibrary& library) : device_(device), library_(library) {}
  CudaFft(const CudaFft&) = delete;
  CudaFft& operator=(const CudaFft&) = delete;

  ~CudaFft() override {
    // A plan's work area must outlast the transforms that are queued.
    device_.Finish().IgnoreError();
    for (const std::optional<cufftHandle>& plan : {forward_, real_inverse_}) {
      if (plan) Call("free a plan", [&] { return library_.destroy(*plan); }).IgnoreError();
    }
  }

  absl::Status Plan(const FftShape& shape) {
    if (!shape.real) return Plan(shape, CUFFT_C2C, forward_);
    AFAR_RETURN_IF_ERROR(Plan(shape, CUFFT_R2C, forward_));
    return Plan(shape, CUFFT_C2R, real_inverse_);
  }

  absl::Status Forward(float* plane) override {
    auto* spectrum = reinterpret_cast<cufftComplex*>(plane);
    return Call("run a transform", [&] {
      return real_inverse_
                 ? library_.real_to_complex(*forward_, plane, spectrum)
                 : library_.complex_to_complex(*forward_, spectrum, spectrum, CUFFT_FORWARD);
    });
  }

  absl::Status Inverse(float* plane) override {
    auto* spectrum = reinterpret_cast<cufftComplex*>(plane);
    return Call("run a transform", [&] {
      return real_inverse_
                 ? library_.complex_to_real(*real_inverse_, spectrum, plane)
                 : library_.complex_to_complex(*forward_, spectrum, spectrum, CUFFT_INVERSE);
    });
  }

 private:
  absl::Status Plan(const FftShape& shape, cufftType type, std::optional<cufftHandle>& plan) {
    const auto height = static_cast<int>(shape.height);
    const auto stride = static_cast<int>(shape.Stride());
    int size[2] = {height, static_cast<int>(shape.width)};
    int from[2] = {height, type == CUFFT_R2C ? stride : stride / 2};
    int to[2] = {height, type == CUFFT_C2R ? stride : stride / 2};
    cufftHandle made = 0;
    AFAR_RETURN_IF_ERROR(Call("plan a transform", [&] {
      return library_.plan_many(&made, 2, size, from, 1, from[0] * from[1], to, 1, to[0] * to[1],
                                type, 1);
    }));
    plan = made;
    // This name stands for the stream of whichever thread runs the plan.
    return Call("use a stream", [&] { return library_.set_stream(made, cudaStreamPerThread); });
  }

  // `action` completes "cuFFT could not".
  absl::Status Call(const char* action, absl::FunctionRef<cufftResult()> call) {
    cufftResult result = CUFFT_SUCCESS;
    AFAR_RETURN_IF_ERROR(
        CallAsKernel(device_, 1, 1, [&](bool, uint32_t, uint32_t) { result = call(); }));
    if (result == CUFFT_SUCCESS) return absl::OkStatus();
    return {result == CUFFT_ALLOC_FAILED ? absl::StatusCode::kResourceExhausted
                                         : absl::StatusCode::kInternal,
            absl::StrCat("cuFFT could not ", action, ": error ", static_cast<int>(result))};
  }

  Device& device_;
  const CufftLibrary library_;
  std::optional<cufftHandle> forward_;  // For complex values, it serves both ways.
  std::optional<cufftHandle> real_inverse_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Fft>> MakeCudaFft(Device& device, const FftShape& shape) {
  static const absl::StatusOr<CufftLibrary> library = LoadCufft();
  AFAR_RETURN_IF_ERROR(library.status());
  auto fft = std::make_unique<CudaFft>(device, *library);
  AFAR_RETURN_IF_ERROR(fft->Plan(shape));
  return fft;
}

}  // namespace afar
