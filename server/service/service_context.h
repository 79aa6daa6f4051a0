#pragma once

#include <algorithm>
#include <atomic>
#include <thread>

#include "server/access/gatekeeper.h"
#include "server/encode/encoder_set.h"
#include "server/library/scene_library.h"
#include "server/runtime/alarms.h"
#include "server/runtime/work_queue.h"
#include "server/service/call_list.h"
#include "server/service/metrics.h"
#include "server/service/quota.h"
#include "server/service/request_limits.h"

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
  const bool has_store;
  const std::unique_ptr<Gatekeeper> gatekeeper;
  const std::unique_ptr<SceneLibrary> scenes;
  Metrics metrics;

  Quota viewers{limits.viewers};
  Quota still_calls{limits.still_calls};
  Quota picture_bytes{limits.picture_bytes};
  CallList calls;
  Alarms alarms;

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
