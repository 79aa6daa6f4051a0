#pragma once

#include <absl/status/statusor.h>

#include <condition_variable>
#include <deque>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <thread>

#include "client/client.h"

namespace afar {

// Makes blocking calls in order, on a thread of its own, and hands their results back to the
// window's thread.
class Errands {
 public:
  // Connects when it first needs to. `wake` is called, on its thread, when a result is ready.
  Errands(std::string address, ClientOptions options, std::function<void()> wake);
  // Waits for the call under way, and drops the rest.
  ~Errands();

  // `call` may run twice: a lost server is tried once more, over a new connection.
  template <class T>
  void Start(std::function<absl::StatusOr<T>(const Client&)> call,
             std::function<void(const absl::StatusOr<T>&)> done) {
    const auto result = std::make_shared<absl::StatusOr<T>>();
    Add({[call = std::move(call), result](const absl::StatusOr<Client>& client) {
           *result = client.ok() ? call(*client) : absl::StatusOr<T>(client.status());
           return result->status();
         },
         [done = std::move(done), result] { done(*result); }});
  }

  // Calls `done` for each errand that has ended.
  void Deliver();
  // Waits for all errands, and delivers them.
  void Finish();

  // Whether any errand has yet to be delivered.
  bool busy() const { return undelivered_ > 0; }

 private:
  struct Errand {
    std::function<absl::Status(const absl::StatusOr<Client>&)> run;
    std::function<void()> deliver;
  };

  void Add(Errand errand);
  void Work();

  const std::string address_;
  const ClientOptions options_;
  const std::function<void()> wake_;
  size_t undelivered_ = 0;

  std::mutex mutex_;
  std::condition_variable changed_;
  std::deque<Errand> waiting_;
  std::deque<Errand> ended_;
  bool stopping_ = false;

  std::thread thread_;
};

}  // namespace afar
