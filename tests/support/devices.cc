#include "tests/support/devices.h"

#include "renderer/device/cpu_device.h"
#include "tests/support/strict_device.h"

namespace afar {

std::vector<std::unique_ptr<Device>> AllTestDevices() {
  std::vector<std::unique_ptr<Device>> devices;
  devices.push_back(MakeStrictDevice());
  for (const uint32_t lanes : SupportedLaneCounts()) devices.push_back(MakeCpuDevice(lanes));
  return devices;
}

}  // namespace afar
