#pragma once

#include <absl/status/statusor.h>
#include <absl/synchronization/mutex.h>

#include <atomic>
#include <filesystem>
#include <map>
#include <memory>

#include "common/token_bucket.h"
#include "server/access/token_list.h"
#include "server/runtime/file_version.h"

namespace afar {

// For a port with no tokens: fails, naming the flags that allow it, if others could reach it.
absl::Status CheckIsLoopback(const std::string& address);

// Decides who may call, and how often. Thread-safe.
class Gatekeeper {
 public:
  struct Options {
    std::filesystem::path token_file;  // If empty, everyone may call.
    bool anonymous_is_admin = false;
    // For each token, in calls a second, with bursts of five seconds' worth. 0 means any.
    uint32_t request_rate = 0;
  };

  // What a call's metadata says.
  struct Credentials {
    std::string authorization;  // "Bearer TOKEN".
    std::string anonymous;      // From a gateway that others can reach: "refuse" or "viewer".
  };

  static absl::StatusOr<std::unique_ptr<Gatekeeper>> Create(Options options);

  bool has_tokens() const { return !options_.token_file.empty(); }

  // Fails with UNAUTHENTICATED.
  absl::StatusOr<Caller> Identify(const Credentials& credentials) const;

  // Counts one call. Fails with RESOURCE_EXHAUSTED and a retry hint.
  absl::Status Throttle(const Caller& caller);

  // Reads the token file again if it has changed. A bad one is logged, and the old tokens stay.
  void Reload();

  // Rises with each new list of tokens, after which calls that last should ask StillAllows().
  uint64_t generation() const { return generation_; }
  absl::Status StillAllows(const Caller& caller, const std::string& scene) const;

 private:
  explicit Gatekeeper(Options options) : options_(std::move(options)) {}

  absl::Status ReadTokens();

  const Options options_;
  std::atomic<uint64_t> generation_ = 0;
  mutable absl::Mutex mutex_;
  FileVersion version_ ABSL_GUARDED_BY(mutex_);
  TokenList tokens_ ABSL_GUARDED_BY(mutex_);
  std::map<decltype(Caller::digest), TokenBucket> buckets_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace afar
