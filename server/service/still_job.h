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

  StillJob(ServiceContext& context, Caller caller, v1::RenderBatchRequest request,
           Receiver& receiver);

  // Returns at once, as does Resume().
  void Start();
  void Resume();

  void Abort(const absl::Status& why) override;

  // For Deliver() to call.
  const Scene& scene() const { return *scene_; }

 private:
  void OnLoaded(absl::StatusOr<SceneLibrary::ScenePointer> scene);
  void RunTask();
  absl::Status Step();

  // Checks every view and output, and sets memory aside for the largest view.
  absl::Status Admit();

  // The memory that the view's pictures take while they are drawn and sent.
  absl::StatusOr<uint64_t> CheckView(const v1::View& view) const;

  void End(const absl::Status& status);

  ServiceContext& context_;
  const Caller caller_;
  Receiver& receiver_;
  const std::shared_ptr<WorkQueue::Share> share_ = std::make_shared<WorkQueue::Share>();

  absl::Mutex mutex_;
  absl::Status aborted_ ABSL_GUARDED_BY(mutex_);
  bool loading_ ABSL_GUARDED_BY(mutex_) = false;  // Whoever clears it goes on with the job.

  // Only one task runs at a time.
  v1::RenderBatchRequest request_;
  Lease place_;
  Lease memory_;
  std::shared_ptr<const Scene> scene_;
  bool admitted_ = false;
  int view_ = 0;
  std::unique_ptr<Still> still_;
  v1::RenderBatchResponse pictures_;
};

}  // namespace afar
