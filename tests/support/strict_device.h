#pragma once

#include <memory>

#include "renderer/device/device.h"

namespace afar {

// A slow device that holds code to a GPU's rules, for tests on machines without one.
//
// It runs the one-lane kernels, with the items shuffled. Its memory starts as garbage (NaN, as
// floats), ends at a guard page, and faults if the host touches it between launches. Copies that
// leave an allocation, or mistake their direction, fail.
std::unique_ptr<Device> MakeStrictDevice(uint32_t seed = 1);

}  // namespace afar
