#pragma once

#include <absl/functional/function_ref.h>
#include <absl/status/status.h>
#include <absl/synchronization/mutex.h>

#include <map>
#include <memory>
#include <optional>

#include "afar/v1/activity.pb.h"

namespace afar {

// The work behind a call that lasts. gRPC's reactor and the queued tasks own it together. No method
// waits.
class Call {
 public:
  virtual ~Call() = default;

  // Ends the call with this error as soon as it can, unless it has ended.
  virtual void Abort(const absl::Status& why) = 0;

  // The same, if its client loses nothing by going on at another replica.
  virtual void MoveAway(const absl::Status& /*why*/) {}

  // A few times a second.
  virtual void Tick() {}

  // Set for a stream, from its opening to its end.
  virtual std::optional<v1::StreamActivity> activity() { return std::nullopt; }
};

// The calls that are alive. Thread-safe.
class CallList {
 public:
  // Makes a T, and counts it until it is destroyed.
  template <class T, class... Arguments>
  std::shared_ptr<T> Make(Arguments&&... arguments) {
    const uint64_t number = Count();
    std::shared_ptr<T> call(new T(std::forward<Arguments>(arguments)...),
                            [this, number](T* finished) {
                              delete finished;
                              Forget(number);
                            });
    Remember(number, call);
    return call;
  }

  void ForEach(absl::FunctionRef<void(Call&)> visit);

  // Returns once every call has been destroyed.
  void WaitUntilEmpty();

 private:
  uint64_t Count();
  void Remember(uint64_t number, std::weak_ptr<Call> call);
  void Forget(uint64_t number);
  bool IsEmpty() const ABSL_SHARED_LOCKS_REQUIRED(mutex_) { return calls_.empty(); }

  absl::Mutex mutex_;
  uint64_t made_ ABSL_GUARDED_BY(mutex_) = 0;
  std::map<uint64_t, std::weak_ptr<Call>> calls_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace afar
