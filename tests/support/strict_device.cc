#include "tests/support/strict_device.h"

#include <absl/strings/str_cat.h>
#include <absl/synchronization/mutex.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>
#include <map>
#include <numeric>
#include <random>
#include <vector>

namespace afar {
namespace {

size_t RoundUp(size_t value, size_t step) { return (value + step - 1) / step * step; }

class StrictDevice final : public Device {
 public:
  explicit StrictDevice(uint32_t seed) : random_(seed) {}

  std::string Description() const override { return "strict test device"; }

  bool SharesHostMemory() const override { return false; }

  absl::StatusOr<void*> Allocate(size_t bytes) override {
    const size_t usable = RoundUp(bytes, page_bytes_);
    void* pages =
        mmap(nullptr, usable + page_bytes_, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (pages == MAP_FAILED) {
      return absl::ResourceExhaustedError(absl::StrCat("out of memory for ", bytes, " bytes"));
    }
    mprotect(pages, usable, PROT_READ | PROT_WRITE);
    std::memset(pages, 0xff, usable);
    mprotect(pages, usable, PROT_NONE);
    char* memory = static_cast<char*>(pages) + usable - RoundUp(bytes, 64);
    const absl::MutexLock lock(&mutex_);
    allocations_[memory] = {pages, usable, bytes};
    return memory;
  }

  void Free(void* memory) override {
    const absl::MutexLock lock(&mutex_);
    const Allocation allocation = allocations_.extract(static_cast<char*>(memory)).mapped();
    munmap(allocation.pages, allocation.usable_bytes + page_bytes_);
  }

  absl::Status CopyToDevice(void* to, const void* from, size_t bytes) override {
    return Copy(to, from, bytes, /*on_device=*/to, /*on_host=*/from);
  }

  absl::Status CopyToHost(void* to, const void* from, size_t bytes) override {
    return Copy(to, from, bytes, /*on_device=*/from, /*on_host=*/to);
  }

  absl::Status Run(const KernelCode& code, const void* kernel, uint32_t count) override {
    const absl::MutexLock lock(&mutex_);
    std::vector<uint32_t> order(count);
    std::iota(order.begin(), order.end(), 0);
    std::shuffle(order.begin(), order.end(), random_);
    Protect(PROT_READ | PROT_WRITE);
    for (const uint32_t index : order) code.one_lane(kernel, index, index + 1);
    Protect(PROT_NONE);
    return absl::OkStatus();
  }

  absl::Status Finish() override { return absl::OkStatus(); }

 private:
  struct Allocation {
    void* pages;
    size_t usable_bytes;  // The guard page follows.
    size_t requested_bytes;
  };

  absl::Status Copy(void* to, const void* from, size_t bytes, const void* on_device,
                    const void* on_host) {
    const absl::MutexLock lock(&mutex_);
    if (!Holds(on_device, bytes) || Holds(on_host, 1)) {
      return absl::InternalError("a copy leaves its allocation or mistakes its direction");
    }
    Protect(PROT_READ | PROT_WRITE);
    std::memcpy(to, from, bytes);
    Protect(PROT_NONE);
    return absl::OkStatus();
  }

  bool Holds(const void* pointer, size_t bytes) const ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    const char* first = static_cast<const char*>(pointer);
    const auto after = allocations_.upper_bound(first);
    if (after == allocations_.begin()) return false;
    const auto& [start, allocation] = *std::prev(after);
    return static_cast<size_t>(first - start) + bytes <= allocation.requested_bytes;
  }

  void Protect(int access) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    for (const auto& [start, allocation] : allocations_) {
      mprotect(allocation.pages, allocation.usable_bytes, access);
    }
  }

  const size_t page_bytes_ = sysconf(_SC_PAGESIZE);
  absl::Mutex mutex_;
  std::map<const char*, Allocation> allocations_ ABSL_GUARDED_BY(mutex_);
  std::mt19937 random_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace

std::unique_ptr<Device> MakeStrictDevice(uint32_t seed) {
  return std::make_unique<StrictDevice>(seed);
}

}  // namespace afar
