#pragma once

#include <absl/synchronization/mutex.h>

#include <memory>
#include <vector>

#include "afar/v1/geometry.pb.h"
#include "renderer/post/nv12_picture.h"

namespace afar {

// One frame of a view, ready for any number of encoders.
struct DrawnPicture {
  Nv12Picture pixels;
  v1::Size size;
  uint32_t samples = 0;
  bool converged = false;
  bool only_animates = false;  // The view has all its samples, but a method never stands still.
};

// Lends pictures, so that their memory is used again. A picture may outlive it. Thread-safe.
class PicturePool {
 public:
  std::shared_ptr<DrawnPicture> Take();

 private:
  struct Returned {
    absl::Mutex mutex;
    std::vector<std::unique_ptr<DrawnPicture>> pictures ABSL_GUARDED_BY(mutex);
  };

  const std::shared_ptr<Returned> returned_ = std::make_shared<Returned>();
};

}  // namespace afar
