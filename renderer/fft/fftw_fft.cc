#include "renderer/fft/fftw_fft.h"

#include <absl/synchronization/mutex.h>
#include <fftw3.h>

#include <cstring>
#include <vector>

#include "common/status.h"
#include "renderer/fft/library_call.h"

namespace afar {
namespace {

// Columns are copied out in strips one cache line wide. FFTW's own plans for two dimensions stride
// through the plane, and would run on one core or on threads of their own.
constexpr uint32_t kStripColumns = 8;
constexpr uint32_t kRowsPerTask = 32;
constexpr uint32_t kStripsPerTask = 4;

// Only running a plan is thread-safe.
ABSL_CONST_INIT absl::Mutex planner_mutex(absl::kConstInit);

struct DestroyPlan {
  void operator()(fftwf_plan plan) const {
    const absl::MutexLock lock(&planner_mutex);
    fftwf_destroy_plan(plan);
  }
};
using FftwPlan = std::unique_ptr<fftwf_plan_s, DestroyPlan>;

fftwf_complex* AsComplex(float* values) { return reinterpret_cast<fftwf_complex*>(values); }

// The calling thread's own, aligned as planes are.
float* Scratch(size_t floats) {
  struct alignas(64) Line {
    float values[kMaxLanes];
  };
  thread_local std::vector<Line> lines;
  if (lines.size() * kMaxLanes < floats) lines.resize(floats / kMaxLanes + 1);
  return reinterpret_cast<float*>(lines.data());
}

class FftwFft final : public Fft {
 public:
  FftwFft(Device& device, const FftShape& shape) : device_(device), shape_(shape) {}

  // Estimated plans are the same on every run, and so are their results. Measured ones are not.
  bool Plan() {
    const auto width = static_cast<int>(shape_.width);
    const auto height = static_cast<int>(shape_.height);
    const size_t floats = std::max(shape_.Stride(), 2 * shape_.height);
    float* from = Scratch(2 * floats);
    float* to = from + floats;
    const auto complex = [&](int size, int sign) {
      return fftwf_plan_dft_1d(size, AsComplex(from), AsComplex(to), sign, FFTW_ESTIMATE);
    };
    const absl::MutexLock lock(&planner_mutex);
    forward_.row.reset(shape_.real
                           ? fftwf_plan_dft_r2c_1d(width, from, AsComplex(to), FFTW_ESTIMATE)
                           : complex(width, FFTW_FORWARD));
    inverse_.row.reset(shape_.real
                           ? fftwf_plan_dft_c2r_1d(width, AsComplex(from), to, FFTW_ESTIMATE)
                           : complex(width, FFTW_BACKWARD));
    forward_.column.reset(complex(height, FFTW_FORWARD));
    inverse_.column.reset(complex(height, FFTW_BACKWARD));
    return forward_.row && inverse_.row && forward_.column && inverse_.column;
  }

  absl::Status Forward(float* plane) override {
    AFAR_RETURN_IF_ERROR(TransformRows(forward_, plane));
    return TransformColumns(forward_, plane);
  }

  absl::Status Inverse(float* plane) override {
    AFAR_RETURN_IF_ERROR(TransformColumns(inverse_, plane));
    return TransformRows(inverse_, plane);
  }

 private:
  struct Direction {
    FftwPlan row;
    FftwPlan column;
  };

  absl::Status TransformRows(const Direction& direction, float* plane) {
    const size_t stride = shape_.Stride();
    const auto transform = [&](bool /*on_gpu*/, uint32_t begin, uint32_t end) {
      float* copy = Scratch(stride);
      for (float* row = plane + begin * stride; row < plane + end * stride; row += stride) {
        std::memcpy(copy, row, stride * sizeof(float));
        if (!shape_.real) {
          fftwf_execute_dft(direction.row.get(), AsComplex(copy), AsComplex(row));
        } else if (&direction == &forward_) {
          fftwf_execute_dft_r2c(direction.row.get(), copy, AsComplex(row));
        } else {
          fftwf_execute_dft_c2r(direction.row.get(), AsComplex(copy), row);
        }
      }
    };
    return CallAsKernel(device_, shape_.height, kRowsPerTask, transform);
  }

  absl::Status TransformColumns(const Direction& direction, float* plane) {
    const size_t stride = shape_.Stride();
    // A line more, so that the columns of a strip do not compete for the same places in the cache.
    const size_t pitch = 2 * size_t{shape_.height} + kMaxLanes;
    const auto transform = [&](bool /*on_gpu*/, uint32_t begin, uint32_t end) {
      // Each column's result goes where the column before it was.
      float* results = Scratch((kStripColumns + 1) * pitch);
      float* columns = results + pitch;
      for (size_t strip = begin; strip < end; ++strip) {
        float* corner = plane + strip * 2 * kStripColumns;
        CopyStrip(corner, stride, 2, columns, 2, pitch);
        for (size_t i = 0; i < kStripColumns; ++i) {
          fftwf_execute_dft(direction.column.get(), AsComplex(columns + i * pitch),
                            AsComplex(results + i * pitch));
        }
        CopyStrip(results, 2, pitch, corner, stride, 2);
      }
    };
    return CallAsKernel(device_, shape_.Stride() / (2 * kStripColumns), kStripsPerTask, transform);
  }

  // The steps are in floats.
  void CopyStrip(const float* from, size_t from_down, size_t from_right, float* to, size_t to_down,
                 size_t to_right) const {
    for (uint32_t y = 0; y < shape_.height; ++y, from += from_down, to += to_down) {
#pragma GCC unroll 8
      for (size_t x = 0; x < kStripColumns; ++x) {
        std::memcpy(to + x * to_right, from + x * from_right, sizeof(fftwf_complex));
      }
    }
  }

  Device& device_;
  const FftShape shape_;
  Direction forward_;
  Direction inverse_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Fft>> MakeFftwFft(Device& device, const FftShape& shape) {
  auto fft = std::make_unique<FftwFft>(device, shape);
  if (!fft->Plan()) {
    return absl::InternalError(
        absl::StrCat("FFTW has no plan for ", shape.width, "x", shape.height, " values"));
  }
  return fft;
}

}  // namespace afar
