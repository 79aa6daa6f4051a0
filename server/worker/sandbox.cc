#include "server/worker/sandbox.h"

#include <absl/strings/str_cat.h>
#include <fcntl.h>
#include <linux/landlock.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/syscall.h>

#include <algorithm>
#include <csignal>
#include <fstream>

#include "server/worker/descriptor.h"

namespace afar {
namespace {

#ifdef AFAR_SANITIZED
constexpr bool kReservesTerabytes = true;
#else
constexpr bool kReservesTerabytes = false;
#endif

constexpr int kNiceness = 10;
// Threads' stacks and allocators' arenas are reserved, and mostly never touched.
constexpr double kReservedBytes = 4e9;

// landlock_ruleset_attr as of version 6, which Debian 12's headers lack.
struct Ruleset {
  uint64_t files = 0;
  uint64_t network = 0;
  uint64_t scopes = 0;
};

constexpr uint64_t kTruncate = uint64_t{1} << 14U;
constexpr uint64_t kRead = LANDLOCK_ACCESS_FS_READ_FILE | LANDLOCK_ACCESS_FS_READ_DIR;
constexpr uint64_t kWrite = LANDLOCK_ACCESS_FS_WRITE_FILE | LANDLOCK_ACCESS_FS_MAKE_REG |
                            LANDLOCK_ACCESS_FS_REMOVE_FILE | kTruncate;

int64_t LandlockVersion() {
  return syscall(SYS_landlock_create_ruleset, nullptr, 0, LANDLOCK_CREATE_RULESET_VERSION);
}

// All that this version of Landlock can forbid.
Ruleset Everything(int64_t version) {
  Ruleset all = {.files = (LANDLOCK_ACCESS_FS_MAKE_SYM << 1U) - 1};
  if (version >= 2) all.files |= LANDLOCK_ACCESS_FS_REFER;
  if (version >= 3) all.files |= kTruncate;
  if (version >= 4) all.network = 0b11;  // Binding and connecting with TCP.
  if (version >= 6) all.scopes = 0b11;   // Abstract sockets and signals.
  return all;
}

bool Allow(const Descriptor& ruleset, const char* path, uint64_t access) {
  // It stays open: /proc would forget a folder that nothing holds, and the rule with it.
  const landlock_path_beneath_attr rule = {access, open(path, O_PATH | O_CLOEXEC)};
  return rule.parent_fd >= 0 && syscall(SYS_landlock_add_rule, ruleset.number(),
                                        LANDLOCK_RULE_PATH_BENEATH, &rule, 0) == 0;
}

bool LowerLimit(decltype(RLIMIT_DATA) resource, rlim_t most) {
  rlimit limit = {};
  if (getrlimit(resource, &limit) != 0) return false;
  limit.rlim_max = limit.rlim_cur = std::min(limit.rlim_cur, most);
  return setrlimit(resource, &limit) == 0;
}

absl::Status Failed(const char* action) {
  const int error_number = errno;
  return absl::InternalError(absl::StrCat("the compiler cannot ", action, ": ",
                                          std::generic_category().message(error_number)));
}

}  // namespace

absl::Status BecomeSubordinate(pid_t parent, double memory_bytes) {
  if (prctl(PR_SET_PDEATHSIG, SIGKILL) != 0) return Failed("tie itself to the server");
  if (getppid() != parent) return absl::AbortedError("the server has gone");
  if (prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) != 0) return Failed("give up privileges");
  prctl(PR_SET_NAME, "afar-compile");
  // systemd sends SIGTERM to every process, yet a server that drains lets its compile finish.
  std::signal(SIGTERM, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  if (setpriority(PRIO_PROCESS, 0, getpriority(PRIO_PROCESS, 0) + kNiceness) != 0) {
    return Failed("lower its priority");
  }
  // Only a wish: if the machine runs out of memory, the kernel should pick this process.
  std::ofstream("/proc/self/oom_score_adj") << 1000;
  // The parent enforces the limit. This one stops a huge allocation between two of its looks.
  const auto data_bytes = static_cast<rlim_t>(std::min(2 * memory_bytes + kReservedBytes, 1e18));
  if (!LowerLimit(RLIMIT_CORE, 0) ||
      (!kReservesTerabytes && !LowerLimit(RLIMIT_DATA, data_bytes))) {
    return Failed("limit its resources");
  }
  return absl::OkStatus();
}

bool HasLandlock() { return LandlockVersion() >= 1; }

absl::Status ConfineTo(const std::filesystem::path& readable,
                       const std::filesystem::path& writable) {
  const Ruleset all = Everything(LandlockVersion());
  const Descriptor ruleset(
      static_cast<int>(syscall(SYS_landlock_create_ruleset, &all, sizeof all, 0)));
  if (!ruleset.is_open() || !Allow(ruleset, readable.c_str(), kRead) ||
      !Allow(ruleset, writable.c_str(), (kRead | kWrite) & all.files)) {
    return Failed("confine itself");
  }
  // oneTBB loads its allocator late, and the compiler asks how many cores and how much memory it
  // has. Each of these is missing on some systems.
  for (const char* folder :
       {"/lib", "/usr/lib", "/usr/lib64", "/proc/self", "/sys/devices/system", "/sys/fs/cgroup"}) {
    Allow(ruleset, folder, kRead);
  }
  Allow(ruleset, "/etc/ld.so.cache", LANDLOCK_ACCESS_FS_READ_FILE);
  if (prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) != 0 ||
      syscall(SYS_landlock_restrict_self, ruleset.number(), 0) != 0) {
    return Failed("confine itself");
  }
  return absl::OkStatus();
}

}  // namespace afar
