#include "server/gateway/rate_limiter.h"

namespace afar {
namespace {

constexpr double kBurstSeconds = 5;

}  // namespace

std::chrono::milliseconds RateLimiter::Take(const std::string& client,
                                            TokenBucket::Clock::time_point now) {
  if (per_second_ == 0) return std::chrono::milliseconds(0);
  const auto [entry, is_new] = by_client_.try_emplace(client);
  if (is_new) {
    buckets_.emplace_front(client, TokenBucket(per_second_, kBurstSeconds * per_second_));
    entry->second = buckets_.begin();
  } else {
    buckets_.splice(buckets_.begin(), buckets_, entry->second);
  }
  if (buckets_.size() > most_clients_) {
    by_client_.erase(buckets_.back().first);
    buckets_.pop_back();
  }
  return buckets_.front().second.Take(now);
}

}  // namespace afar
