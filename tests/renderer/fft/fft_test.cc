#include "renderer/fft/fft.h"

#include <complex>
#include <numbers>
#include <thread>

#include "renderer/base/random.h"
#include "renderer/device/cuda_device.h"
#include "renderer/device/device_array.h"
#include "tests/support/devices.h"
#include "tests/support/status_matchers.h"
#include "tests/support/wrapped_device.h"

namespace afar {
namespace {

using Values = std::vector<std::complex<double>>;

std::vector<float> RandomPlane(const FftShape& shape) {
  std::vector<float> plane(shape.Floats());
  for (uint32_t i = 0; i < plane.size(); ++i) plane[i] = UnitFromBits(Hash(i + 1)) - 0.5f;
  return plane;
}

// The first `columns` of each row.
Values ValuesOf(const std::vector<float>& plane, const FftShape& shape, bool real,
                uint32_t columns) {
  Values values;
  for (size_t y = 0; y < shape.height; ++y) {
    const float* row = &plane[y * shape.Stride()];
    for (size_t x = 0; x < columns; ++x) {
      values.emplace_back(real ? row[x] : row[2 * x], real ? 0 : row[2 * x + 1]);
    }
  }
  return values;
}

// Transforms each row by the definition, and writes its first `kept` results as a column.
Values DirectRows(const Values& rows, size_t length, size_t kept) {
  const size_t count = rows.size() / length;
  Values columns(kept * count);
  for (size_t k = 0; k < kept; ++k) {
    for (size_t x = 0; x < length; ++x) {
      const auto factor = std::polar(
          1.0, -2 * std::numbers::pi * static_cast<double>(k * x) / static_cast<double>(length));
      for (size_t y = 0; y < count; ++y) columns[k * count + y] += rows[y * length + x] * factor;
    }
  }
  return columns;
}

double RelativeError(const Values& found, double scale, const Values& wanted) {
  double error = 0;
  double size = 0;
  for (size_t i = 0; i < wanted.size(); ++i) {
    error += std::norm(found[i] * scale - wanted[i]);
    size += std::norm(wanted[i]);
  }
  return std::sqrt(error / size);
}

void ExpectTheDefinition(Device& device, const FftShape& shape) {
  SCOPED_TRACE(absl::StrCat(device.Description(), " ", shape.width, " real: ", shape.real));
  const std::vector<float> input = RandomPlane(shape);
  const Values values = ValuesOf(input, shape, shape.real, shape.width);
  const uint32_t columns = shape.real ? shape.width / 2 + 1 : shape.width;
  const Values wanted =
      DirectRows(DirectRows(values, shape.width, columns), shape.height, shape.height);

  const auto plane = Must(DeviceArray<float>::Copy(device, SpanOf(input)));
  const auto fft = Must(MakeFft(device, shape));
  ASSERT_OK(fft->Forward(plane.data()));
  const double error =
      RelativeError(ValuesOf(Must(plane.Download()), shape, false, columns), 1, wanted);
  EXPECT_LT(error, 1e-6);
  testing::Test::RecordProperty("error", absl::StrCat(error));
  ASSERT_OK(fft->Inverse(plane.data()));
  EXPECT_LT(RelativeError(ValuesOf(Must(plane.Download()), shape, shape.real, shape.width),
                          1.0 / (shape.width * shape.height), values),
            1e-6);
}

TEST(Fft, MatchesTheDefinitionAndComesBack) {
  for (const auto& device : AllTestDevices()) {
    for (const bool real : {false, true}) {
      ExpectTheDefinition(*device, {16, 16, real});
      ExpectTheDefinition(*device, {112, 48, real});
      ExpectTheDefinition(*device, {64, 64, real});
    }
  }
}

TEST(Fft, ThreadsPlanAtOnceAndGetTheSameBits) {
  const auto device = MakeCpuDevice();
  const FftShape shape = {80, 96, true};
  const std::vector<float> input = RandomPlane(shape);
  std::vector<std::vector<float>> results(4);
  std::vector<std::thread> threads;
  threads.reserve(results.size());
  for (std::vector<float>& result : results) {
    threads.emplace_back([&] {
      for (int round = 0; round < 20; ++round) {
        const auto plane = Must(DeviceArray<float>::Copy(*device, SpanOf(input)));
        Must(Must(MakeFft(*device, shape))->Forward(plane.data()));
        result = Must(plane.Download());
      }
    });
  }
  for (std::thread& thread : threads) thread.join();
  for (const std::vector<float>& result : results) EXPECT_EQ(result, results[0]);
}

TEST(Fft, FastSizesHaveSmallFactors) {
  EXPECT_EQ(FastFftSize(0), 16);
  EXPECT_EQ(FastFftSize(16), 16);
  EXPECT_EQ(FastFftSize(17), 32);
  EXPECT_EQ(FastFftSize(11 * 16), 12 * 16);
  EXPECT_EQ(FastFftSize(1640), 1680);
}

TEST(Fft, RefusesOtherSides) {
  const auto device = MakeCpuDevice();
  EXPECT_TRUE(FailsWith(MakeFft(*device, {24, 16}), absl::StatusCode::kInvalidArgument, "24x16"));
  EXPECT_TRUE(FailsWith(MakeFft(*device, {16, 0}), absl::StatusCode::kInvalidArgument, "16x0"));
}

#if AFAR_WITH_CUDA
// It chooses the entries for CUDA, as a GPU's device does.
class PretendedGpu final : public WrappedDevice {
 public:
  absl::Status Run(const KernelCode& code, const void* kernel, uint32_t count) override {
    code.cuda(kernel, 0, count);
    return absl::OkStatus();
  }
};

TEST(Fft, CudaMatchesTheDefinitionOrSaysWhyItCannotRun) {
  if (const auto gpus = ListCudaGpus(); gpus.ok()) {
    const CudaDevice gpu = Must(OpenCudaDevice(gpus->front()));
    for (const bool real : {false, true}) ExpectTheDefinition(*gpu.device, {112, 48, real});
    return;
  }
  PretendedGpu device;
  const absl::Status status = MakeFft(device, {64, 64}).status();
  EXPECT_THAT(std::string(status.message()),
              testing::AnyOf(testing::HasSubstr("need NVIDIA's cuFFT"),
                             testing::HasSubstr("cuFFT could not plan a transform")));
  RecordProperty("message", std::string(status.message()));
}
#endif

}  // namespace
}  // namespace afar
