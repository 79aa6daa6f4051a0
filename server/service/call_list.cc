#include "server/service/call_list.h"

#include <vector>

namespace afar {

void CallList::ForEach(absl::FunctionRef<void(Call&)> visit) {
  std::vector<std::weak_ptr<Call>> calls;
  {
    const absl::MutexLock lock(&mutex_);
    calls.reserve(calls_.size());
    for (const auto& [number, call] : calls_) calls.push_back(call);
  }
  for (const std::weak_ptr<Call>& weak : calls) {
    if (const std::shared_ptr<Call> call = weak.lock()) visit(*call);
  }
}

void CallList::WaitUntilEmpty() {
  const absl::MutexLock lock(&mutex_, absl::Condition(this, &CallList::IsEmpty));
}

uint64_t CallList::Count() {
  const absl::MutexLock lock(&mutex_);
  return ++made_;
}

void CallList::Remember(uint64_t number, std::weak_ptr<Call> call) {
  const absl::MutexLock lock(&mutex_);
  calls_[number] = std::move(call);
}

void CallList::Forget(uint64_t number) {
  const absl::MutexLock lock(&mutex_);
  calls_.erase(number);
}

}  // namespace afar
