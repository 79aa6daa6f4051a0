#pragma once

#include <grpcpp/server_context.h>

#include "server/service/call_guard.h"
#include "server/service/service_context.h"

namespace afar {

using CallContext = grpc::CallbackServerContext;

// What the reactors of all lasting calls share. `Work` is a Call, which reports to `Listener`.
template <class Reactor, class Work, class Listener>
class CallReactor : public Reactor, public Listener {
 public:
  CallReactor(ServiceContext& context, CallContext& call, const char* method)
      : context_(context), call_(call), method_(method) {}

  template <class... Arguments>
  Reactor* Begin(absl::StatusOr<Caller> caller, Arguments&&... arguments) {
    if (!caller.ok()) {
      Finish(caller.status());
      return this;
    }
    work_ = context_.calls.Make<Work>(context_, *std::move(caller),
                                      std::forward<Arguments>(arguments)..., *this);
    work_->Start();
    return this;
  }

  void Finish(const absl::Status& status) override {
    Reactor::Finish(Conclude(context_, call_, method_, status));
  }

  void OnCancel() override {
    // gRPC orders this before OnDone(), but only a reference of its own shows that to TSan.
    const std::shared_ptr<Work> work = work_;
    if (work == nullptr) return;
    work->Abort(std::chrono::system_clock::now() >= call_.deadline()
                    ? absl::DeadlineExceededError("the call's deadline has passed")
                    : absl::CancelledError("the call was cancelled"));
  }

  void OnDone() override { delete this; }

 protected:
  Work& work() { return *work_; }
  CallContext& call() { return call_; }

 private:
  ServiceContext& context_;
  CallContext& call_;
  const char* const method_;
  std::shared_ptr<Work> work_;
};

}  // namespace afar
