#include "tests/support/strict_device.h"

#include <cmath>
#include <numeric>

#include "renderer/device/device_array.h"
#include "tests/support/status_matchers.h"

namespace afar {
namespace {

// Item i of this faulty kernel reads what item i - 1 writes.
void CountUp(const void* kernel, uint32_t begin, uint32_t end) {
  uint32_t* values = *static_cast<uint32_t* const*>(kernel);
  for (uint32_t i = begin; i < end; ++i) values[i] = i == 0 ? 0 : values[i - 1] + 1;
}

TEST(StrictDevice, ExposesAKernelThatDependsOnOrder) {
  const auto device = MakeStrictDevice();
  std::vector<uint32_t> counted(256);
  const auto array = Must(DeviceArray<uint32_t>::Copy(*device, SpanOf(counted)));
  uint32_t* values = array.data();
  ASSERT_OK(device->Run({.one_lane = CountUp, .grain = 256}, &values, 256));
  std::iota(counted.begin(), counted.end(), 0);
  EXPECT_NE(Must(array.Download()), counted);
}

TEST(StrictDevice, StartsMemoryAsNan) {
  const auto device = MakeStrictDevice();
  const auto array = Must(DeviceArray<float>::Allocate(*device, 5));
  for (const float value : Must(array.Download())) EXPECT_TRUE(std::isnan(value));
}

TEST(StrictDevice, RefusesCopiesThatLeaveAnAllocationOrGoTheWrongWay) {
  const auto device = MakeStrictDevice();
  const auto array = Must(DeviceArray<float>::Allocate(*device, 16));
  float host[17] = {};
  EXPECT_OK(device->CopyToDevice(array.data(), host, 16 * sizeof(float)));
  EXPECT_FALSE(device->CopyToDevice(array.data(), host, sizeof(host)).ok());
  EXPECT_FALSE(device->CopyToHost(array.data(), host, sizeof(float)).ok());
}

TEST(StrictDeviceDeathTest, FaultsWhenTheHostTouchesItsMemory) {
  const auto device = MakeStrictDevice();
  const auto array = Must(DeviceArray<float>::Allocate(*device, 16));
  volatile float* memory = array.data();
  EXPECT_EXIT(memory[0] = 1, testing::KilledBySignal(SIGSEGV), "");
}

}  // namespace
}  // namespace afar
