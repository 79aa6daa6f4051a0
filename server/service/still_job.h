#pragma once

#include <absl/status/statusor.h>
#include <absl/synchronization/mutex.h>

#include <memory>

#include "afar/v1/still.pb.h"
#include "renderer/pipeline/still.h"
#include "server/service/service_context.h"

namespace afar {

// Renders the stills of one call, a step a task, so that calls take turns and one that is aborted
// stops at its next step.
class StillJob final : public Call, public std::enable_shared_from_this<StillJob> {
 public:
  // The job calls it from any thread, and never after Finish().
  class Receiver {
   public:
    virtual ~Receiver() = default;

    // The pictures of one view. The job rests until Resume() is called.
    virtual void Deliver(v1::RenderBatchResponse pictures) = 0;
    virtual void Finish(const absl::Status& status) = 0;
  };

  StillJob(ServiceContext& context, v1::RenderBatchRequest request, Receiver& receiver);

  // Returns at once, as does Resume().
  void Start();
  void Resume();

  void Abort(const absl::Status& why) override;

 private:
  void RunTask();
  absl::Status Step();

  // Checks every view and output, and sets memory aside for the largest view.
  absl::Status Admit();

  // The memory that the view's pictures take while they are drawn and sent.
  absl::StatusOr<uint64_t> CheckView(const v1::View& view) const;

  void End(const absl::Status& status);

  ServiceContext& context_;
  Receiver& receiver_;

  absl::Mutex mutex_;
  absl::Status aborted_ ABSL_GUARDED_BY(mutex_);

  // Only one task runs at a time.
  v1::RenderBatchRequest request_;
  Lease place_;
  Lease memory_;
  std::shared_ptr<const Scene> scene_;  // Null until the job is admitted.
  int view_ = 0;
  std::unique_ptr<Still> still_;
  v1::RenderBatchResponse pictures_;
};

}  // namespace afar
