#pragma once

#include <vector>

#include "renderer/device/device_array.h"

namespace afar::lod {

// An array that the host writes and kernels read.
template <class T>
struct MirroredArray {
  std::vector<T> host;
  Span<const T> on_device;  // As of the last Send().

  absl::Status Send(Device& device) {
    on_device = SpanOf(host);
    if (device.SharesHostMemory()) return absl::OkStatus();
    if (copy_.size() != host.size()) {
      AFAR_ASSIGN_OR_RETURN(copy_, DeviceArray<T>::Allocate(device, host.size()));
    }
    on_device = copy_.span();
    return copy_.Upload(SpanOf(host));
  }

 private:
  DeviceArray<T> copy_;
};

}  // namespace afar::lod
