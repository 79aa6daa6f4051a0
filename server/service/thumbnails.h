#pragma once

#include <absl/synchronization/mutex.h>

#include <list>
#include <optional>
#include <string>

#include "afar/v1/still.pb.h"
#include "server/service/request_limits.h"

namespace afar {

// What a thumbnail is a still of.
v1::RenderBatchRequest ThumbnailRequest(const std::string& scene, const Limits& limits);

// The thumbnails that were used last, by tag, so that a gallery does not load every scene for every
// visitor. Thread-safe.
class ThumbnailCache {
 public:
  // At about 40 KB each.
  explicit ThumbnailCache(size_t capacity = 1024) : capacity_(capacity) {}

  std::optional<v1::EncodedImage> Find(const std::string& tag);
  void Keep(const std::string& tag, const v1::EncodedImage& image);

 private:
  struct Entry {
    std::string tag;
    v1::EncodedImage image;
  };

  const size_t capacity_;
  absl::Mutex mutex_;
  std::list<Entry> entries_ ABSL_GUARDED_BY(mutex_);  // The last used first.
};

}  // namespace afar
