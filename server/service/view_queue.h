#pragma once

#include <absl/status/status.h>

#include <chrono>
#include <deque>
#include <memory>
#include <optional>

#include "afar/v1/stream.pb.h"
#include "server/service/service_context.h"

namespace afar {

struct WaitingView {
  uint64_t number = 0;
  v1::View view;  // As the client sent it.
  // Not set if it is the server that wants it drawn again.
  std::optional<std::chrono::steady_clock::time_point> arrived;
  bool whole = false;  // It is drawn at full size, however slow the link.

  // Set by the queue.
  std::shared_ptr<const Scene> scene;
  v1::View resolved;
  bool is_slow = false;
  uint64_t bytes = 0;  // Of memory, to draw and encode it.

  uint64_t pixels() const { return uint64_t{resolved.size().width()} * resolved.size().height(); }
};

// A stream's views that are checked and not yet rendered: the newest alone, or all for a recording.
// It holds the stream's part of the picture memory. Not thread-safe.
class ViewQueue {
 public:
  ViewQueue(ServiceContext& context, bool keeps_all);

  // On an error the queue is as it was.
  absl::Status Push(WaitingView next, std::shared_ptr<const Scene> scene);

  bool empty() const { return views_.empty(); }
  WaitingView Pop();

  // As Pop(), but if another viewer has or is drawing a view that the newest replaced, it gives
  // that one first. Viewers on one path would else each draw whichever view is newest at their
  // turn. `last` is the view that was popped before, or null.
  WaitingView PopToShare(const WaitingView* last);

  // Gives the memory back, unless a view waits.
  void Rest();

 private:
  void SkipReplaced(size_t count);

  ServiceContext& context_;
  const bool keeps_all_;
  Lease memory_;
  std::deque<WaitingView> views_;
  std::deque<WaitingView> replaced_;  // The last few that a live stream has not answered.
};

}  // namespace afar
