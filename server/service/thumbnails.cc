#include "server/service/thumbnails.h"

#include <algorithm>

namespace afar {
namespace {

constexpr uint32_t kWidth = 640;
constexpr uint32_t kHeight = 400;
constexpr uint32_t kSamples = 8;

}  // namespace

v1::RenderBatchRequest ThumbnailRequest(const std::string& scene, const Limits& limits) {
  v1::RenderBatchRequest request;
  request.set_scene(scene);
  request.add_outputs()->set_format(v1::IMAGE_FORMAT_JPEG);
  v1::View& view = *request.add_views();
  view.mutable_size()->set_width(kWidth);
  view.mutable_size()->set_height(kHeight);
  view.mutable_settings()->mutable_refine()->set_samples(std::min(kSamples, limits.samples));
  view.mutable_settings()->mutable_background()->set_transparent(false);
  return request;
}

std::optional<v1::EncodedImage> ThumbnailCache::Find(const std::string& tag) {
  const absl::MutexLock lock(&mutex_);
  const auto found = std::ranges::find(entries_, tag, &Entry::tag);
  if (found == entries_.end()) return std::nullopt;
  entries_.splice(entries_.begin(), entries_, found);
  return found->image;
}

void ThumbnailCache::Keep(const std::string& tag, const v1::EncodedImage& image) {
  const absl::MutexLock lock(&mutex_);
  entries_.remove_if([&](const Entry& entry) { return entry.tag == tag; });
  entries_.push_front({tag, image});
  if (entries_.size() > capacity_) entries_.pop_back();
}

}  // namespace afar
