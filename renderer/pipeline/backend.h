#pragma once

#include <absl/status/statusor.h>

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "renderer/device/device.h"

namespace afar {

class EglContext;

enum class BackendKind { kAuto, kCpu, kEgl, kCuda };

// "auto", "cpu", "egl" or "cuda".
const char* BackendName(BackendKind kind);
absl::StatusOr<BackendKind> ParseBackendName(std::string_view name);

// What draws: a device for the kernels, and a source of visibility for triangles. Scenes and
// viewers share one, from any thread.
struct Backend {
  BackendKind kind = BackendKind::kCpu;  // Never kAuto.
  std::unique_ptr<Device> device;
  std::shared_ptr<EglContext> egl;  // Null where the CPU finds visibility.
  int cuda_ordinal = -1;            // Of the GPU that `device` is, or -1.
  std::string description;          // For people, such as "software rasteriser, CPU (one lane)".
  // For kAuto: why each better back end was passed over, a sentence each.
  std::vector<std::string> passed_over;
};

// Starts a back end. Any but the CPU's must first draw a trial frame that matches the CPU's. kAuto
// takes the best that does, so it never fails; a named one fails with the cause.
absl::StatusOr<std::shared_ptr<const Backend>> StartBackend(BackendKind kind);

}  // namespace afar
