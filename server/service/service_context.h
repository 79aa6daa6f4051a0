#pragma once

#include <algorithm>
#include <atomic>
#include <thread>

#include "afar/v1/setting_info.pb.h"
#include "server/access/gatekeeper.h"
#include "server/encode/encoder_set.h"
#include "server/library/scene_library.h"
#include "server/runtime/alarms.h"
#include "server/runtime/work_queue.h"
#include "server/service/call_list.h"
#include "server/service/metrics.h"
#include "server/service/quota.h"
#include "server/service/request_limits.h"
#include "server/service/shared_renders.h"
#include "server/service/thumbnails.h"

namespace afar {

// What all the calls of one server share. It outlives them.
struct ServiceContext {
  // RESOURCE_EXHAUSTED, with a retry hint.
  static absl::Status Busy(const std::string& why);

  // Fails if a resolved view asks for more samples than the limit.
  absl::Status CheckSamples(const v1::View& view) const;

  const std::shared_ptr<const Backend> backend;
  const EncoderSet encoders;
  const Limits limits;
  const StreamTimes times;
  const std::string instance;
  const std::string build;  // The program's digest.
  const v1::DescribeSettingsResponse settings;
  const bool has_store;
  const std::unique_ptr<Gatekeeper> gatekeeper;
  const std::unique_ptr<SceneLibrary> scenes;
  const std::chrono::steady_clock::time_point started = std::chrono::steady_clock::now();
  Metrics metrics;
  ThumbnailCache thumbnails{};
  SharedRenders renders{};

  Quota viewers{limits.viewers};
  Quota still_calls{limits.still_calls};
  Quota picks{kMaxPicks};
  Quota picture_bytes{limits.picture_bytes};
  CallList calls;
  Alarms alarms;
  std::atomic<uint64_t> streams_begun = 0;
  const std::shared_ptr<WorkQueue::Share> pick_share = std::make_shared<WorkQueue::Share>();

  std::atomic<bool> closed = false;            // To new streams, since the server is about to stop.
  std::atomic<bool> had_fault = false;         // A device may have failed.
  std::atomic<bool> has_freed_memory = false;  // Which the heap could give back.

  // Each render spreads over all cores; a second fills the gaps that the first leaves. One step of
  // a still or of the path tracer takes longer than a viewer should wait, so those have a queue of
  // their own, which gives way.
  const unsigned cores = std::thread::hardware_concurrency();
  WorkQueue encode_queue{"afar-encode", std::max(2U, cores / 2)};
  WorkQueue live_queue{"afar-render", std::max(2U, cores / 8)};
  WorkQueue background_queue{"afar-still", std::max(2U, cores / 16),
                             WorkQueue::Priority::kBackground};
};

}  // namespace afar
