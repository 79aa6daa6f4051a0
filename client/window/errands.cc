#include "client/window/errands.h"

#include <utility>

namespace afar {

Errands::Errands(std::string address, ClientOptions options, std::function<void()> wake)
    : address_(std::move(address)), options_(std::move(options)), wake_(std::move(wake)) {
  thread_ = std::thread([this] { Work(); });
}

Errands::~Errands() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  changed_.notify_all();
  thread_.join();
}

void Errands::Add(Errand errand) {
  ++undelivered_;
  const std::lock_guard lock(mutex_);
  waiting_.push_back(std::move(errand));
  changed_.notify_all();
}

void Errands::Deliver() {
  std::unique_lock lock(mutex_);
  const std::deque<Errand> ended = std::exchange(ended_, {});
  lock.unlock();
  undelivered_ -= ended.size();
  for (const Errand& errand : ended) errand.deliver();
}

void Errands::Finish() {
  {
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [this] { return ended_.size() == undelivered_; });
  }
  Deliver();
}

void Errands::Work() {
  absl::StatusOr<Client> client = absl::UnavailableError("not connected yet");
  std::unique_lock lock(mutex_);
  while (true) {
    changed_.wait(lock, [this] { return stopping_ || !waiting_.empty(); });
    if (stopping_) return;
    Errand errand = std::move(waiting_.front());
    waiting_.pop_front();
    lock.unlock();
    // A connection that has failed backs off for up to minutes, and a new one does not.
    if (!client.ok() || absl::IsUnavailable(errand.run(client))) {
      client = Client::Connect(address_, options_);
      errand.run(client).IgnoreError();  // It is in the errand's result.
    }
    lock.lock();
    ended_.push_back(std::move(errand));
    changed_.notify_all();
    wake_();
  }
}

}  // namespace afar
