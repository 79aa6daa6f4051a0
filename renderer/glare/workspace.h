#pragma once

#include <vector>

#include "renderer/device/device_array.h"
#include "renderer/fft/fft.h"
#include "renderer/glare/planes.h"

// What the stages of the glare keep from frame to frame, so that they allocate nothing.

namespace afar {

// Device memory that only grows, so that a change of quality frees nothing.
template <class T>
class GlareBuffer {
 public:
  // The contents last unless it grows.
  absl::StatusOr<T*> Reserve(Device& device, size_t count) {
    if (array_.size() < count) {
      array_ = {};
      AFAR_ASSIGN_OR_RETURN(array_, DeviceArray<T>::Allocate(device, count));
    }
    return array_.data();
  }

  absl::StatusOr<T*> Upload(Device& device, const std::vector<T>& host) {
    AFAR_ASSIGN_OR_RETURN(T * values, Reserve(device, host.size()));
    AFAR_RETURN_IF_ERROR(array_.Upload(SpanOf(host)));
    return values;
  }

 private:
  DeviceArray<T> array_;
};

// The transform of the shape that was last asked for.
class KeptFft {
 public:
  absl::StatusOr<Fft*> For(Device& device, const FftShape& shape) {
    if (fft_ == nullptr || shape != shape_) {
      fft_.reset();
      AFAR_ASSIGN_OR_RETURN(fft_, MakeFft(device, shape));
      shape_ = shape;
    }
    return fft_.get();
  }

 private:
  FftShape shape_;
  std::unique_ptr<Fft> fft_;
};

class PlaneSummer {
 public:
  // The sums of the first `count` planes, which is at most 3.
  absl::StatusOr<Vec3> Sum(Device& device, const GlarePlanes& planes, uint32_t count) {
    host_.resize(size_t{count} * planes.stride);
    AFAR_ASSIGN_OR_RETURN(float* sums, columns_.Reserve(device, host_.size()));
    AFAR_RETURN_IF_ERROR(Launch(device, GlareColumnSumKernel{planes, sums}, count * planes.stride));
    AFAR_RETURN_IF_ERROR(device.CopyToHost(host_.data(), sums, host_.size() * sizeof(float)));
    Vec3d total = {};
    for (size_t i = 0; i < host_.size(); ++i)
      total[static_cast<int>(i / planes.stride)] += host_[i];
    return ToSingle(total);
  }

 private:
  GlareBuffer<float> columns_;
  std::vector<float> host_;
};

}  // namespace afar
