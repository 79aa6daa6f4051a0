#pragma once

#include <chrono>
#include <list>
#include <map>
#include <string>
#include <utility>

#include "common/token_bucket.h"

namespace afar {

// Allows each client a steady rate of requests, and a burst of five seconds' worth. Its memory is
// bounded: past `most_clients`, it forgets the one that has been quiet for longest.
class RateLimiter {
 public:
  // A rate of 0 allows everything.
  explicit RateLimiter(double per_second, size_t most_clients = 16384)
      : per_second_(per_second), most_clients_(most_clients) {}

  // Returns 0 if the client may go ahead, and else how long it is until it may.
  std::chrono::milliseconds Take(const std::string& client,
                                 TokenBucket::Clock::time_point now = TokenBucket::Clock::now());

 private:
  using Buckets = std::list<std::pair<std::string, TokenBucket>>;

  double per_second_;
  size_t most_clients_;
  Buckets buckets_;  // The latest to ask is first.
  std::map<std::string, Buckets::iterator> by_client_;
};

}  // namespace afar
