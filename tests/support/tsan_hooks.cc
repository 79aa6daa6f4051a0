// Linked into every program of a ThreadSanitizer build. Debian's Abseil, gRPC and oneTBB are not
// built with it, so it would see none of their locks, and take all that they guard for races. These
// definitions stand before the libraries' own, call them, and tell it what they did.

#include <absl/synchronization/mutex.h>
#include <absl/synchronization/notification.h>
#include <dlfcn.h>
#include <grpc/grpc.h>
#include <sanitizer/tsan_interface.h>
#include <tbb/global_control.h>

extern "C" void AnnotateIgnoreReadsBegin(const char* file, int line);
extern "C" void AnnotateIgnoreReadsEnd(const char* file, int line);

namespace {

// Each parallel loop runs on its caller's thread, so races between callers still show.
const tbb::global_control kOneThread(tbb::global_control::max_allowed_parallelism, 1);

// The library's function of the same name as the caller.
[[gnu::noinline]] void* Hidden() {
  Dl_info caller{};
  dladdr(__builtin_return_address(0), &caller);
  return dlsym(RTLD_NEXT, caller.dli_sname);
}

template <class Result = void, class... Arguments>
Result Call(void* function, Arguments... arguments) {
  return reinterpret_cast<Result (*)(Arguments...)>(function)(arguments...);
}

// For a call that lets go of a lock while it waits.
class Released {
 public:
  explicit Released(void* lock) : lock_(lock) { __tsan_release(lock_); }
  ~Released() { __tsan_acquire(lock_); }

 private:
  void* lock_;
};

grpc_event Completed(const grpc_event& event) {
  if (event.type == GRPC_OP_COMPLETE && event.tag != nullptr) __tsan_acquire(event.tag);
  return event;
}

}  // namespace

// NOLINTBEGIN(readability-*): the libraries chose these signatures.

void absl::Mutex::Lock() {
  static void* const real = Hidden();
  Call(real, this);
  __tsan_acquire(this);
}

void absl::Mutex::LockWhen(const Condition& cond) {
  static void* const real = Hidden();
  Call(real, this, &cond);
  __tsan_acquire(this);
}

void absl::Mutex::Unlock() {
  static void* const real = Hidden();
  __tsan_release(this);
  Call(real, this);
}

void absl::Mutex::Await(const Condition& cond) {
  static void* const real = Hidden();
  const Released released(this);
  Call(real, this, &cond);
}

bool absl::Mutex::AwaitWithTimeout(const Condition& cond, Duration timeout) {
  static void* const real = Hidden();
  const Released released(this);
  return Call<bool>(real, this, &cond, timeout);
}

bool absl::Mutex::AwaitWithDeadline(const Condition& cond, Time deadline) {
  static void* const real = Hidden();
  const Released released(this);
  return Call<bool>(real, this, &cond, deadline);
}

// Abseil asks a condition with the lock held, but inside the calls above.
bool absl::Condition::Eval() const {
  static void* const real = Hidden();
  AnnotateIgnoreReadsBegin(__FILE__, __LINE__);
  const bool holds = Call<bool>(real, this);
  AnnotateIgnoreReadsEnd(__FILE__, __LINE__);
  return holds;
}

void absl::CondVar::Wait(Mutex* mu) {
  static void* const real = Hidden();
  const Released released(mu);
  Call(real, this, mu);
}

bool absl::CondVar::WaitWithTimeout(Mutex* mu, Duration timeout) {
  static void* const real = Hidden();
  const Released released(mu);
  return Call<bool>(real, this, mu, timeout);
}

bool absl::CondVar::WaitWithDeadline(Mutex* mu, Time deadline) {
  static void* const real = Hidden();
  const Released released(mu);
  return Call<bool>(real, this, mu, deadline);
}

void absl::Notification::Notify() {
  static void* const real = Hidden();
  __tsan_release(this);
  Call(real, this);
}

void absl::Notification::WaitForNotification() const {
  static void* const real = Hidden();
  Call(real, this);
  __tsan_acquire(const_cast<Notification*>(this));
}

bool absl::Notification::WaitForNotificationWithTimeout(Duration timeout) const {
  static void* const real = Hidden();
  const bool notified = Call<bool>(real, this, timeout);
  if (notified) __tsan_acquire(const_cast<Notification*>(this));
  return notified;
}

// All that came before an operation's start comes before its completion.
grpc_call_error grpc_call_start_batch(grpc_call* call, const grpc_op* ops, size_t nops, void* tag,
                                      void* reserved) {
  static void* const real = Hidden();
  if (tag != nullptr) __tsan_release(tag);
  return Call<grpc_call_error>(real, call, ops, nops, tag, reserved);
}

grpc_event grpc_completion_queue_next(grpc_completion_queue* cq, gpr_timespec deadline,
                                      void* reserved) {
  static void* const real = Hidden();
  return Completed(Call<grpc_event>(real, cq, deadline, reserved));
}

// NOLINTEND(readability-*)
