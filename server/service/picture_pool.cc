#include "server/service/picture_pool.h"

namespace afar {
namespace {

constexpr size_t kMostKept = 3;

}  // namespace

std::shared_ptr<DrawnPicture> PicturePool::Take() {
  std::unique_ptr<DrawnPicture> picture;
  {
    const absl::MutexLock lock(&returned_->mutex);
    // So that giving one back never allocates.
    returned_->pictures.reserve(kMostKept);
    if (!returned_->pictures.empty()) {
      picture = std::move(returned_->pictures.back());
      returned_->pictures.pop_back();
    }
  }
  if (picture == nullptr) picture = std::make_unique<DrawnPicture>();
  const auto give_back = [pool = std::weak_ptr(returned_)](DrawnPicture* done) {
    std::unique_ptr<DrawnPicture> owned(done);
    const std::shared_ptr<Returned> returned = pool.lock();
    if (returned == nullptr) return;
    const absl::MutexLock lock(&returned->mutex);
    if (returned->pictures.size() < kMostKept) returned->pictures.push_back(std::move(owned));
  };
  return {picture.release(), give_back};
}

}  // namespace afar
