#include <csignal>
#include <random>
#include <thread>

#include "client/client.h"
#include "common/file.h"
#include "tests/server/support/patches.h"
#include "tests/server/support/replica.h"
#include "tests/server/support/viewer.h"
#include "tests/support/status_matchers.h"

namespace afar {
namespace {

// A sanitizer holds freed memory back, and looks for leaks itself as the server exits.
#ifdef AFAR_SANITIZED
constexpr bool kResidentMemoryTells = false;
#else
constexpr bool kResidentMemoryTells = true;
#endif

// Connects, resizes, and leaves in one of three ways.
void Visit(const std::string& address, std::mt19937& random) {
  Viewer viewer(Must(Must(Client::Connect(address)).OpenStream({})));
  for (int resize = 0; resize < 2; ++resize) {
    const std::string size = absl::StrCat(16 + random() % 100, "x", 16 + random() % 100);
    viewer.Show(ViewWith({{"size", size}, {"spp", "1"}}));
  }
  const auto way = random() % 3;
  if (way == 0) Must(viewer.stream.Close(kPatience));
  if (way == 1) viewer.stream.SendView(ViewWith());  // It drops in the middle of a frame.
}

// gRPC's own pools go on growing for a while, to twice the cores.
int OwnThreads(const Replica& replica) {
  int threads = 0;
  for (const auto& task :
       std::filesystem::directory_iterator(absl::StrCat("/proc/", replica.id(), "/task"))) {
    if (ReadFile(task.path() / "comm").value_or("").starts_with("afar")) ++threads;
  }
  return threads;
}

TEST(LeakTest, AThousandVisitsLeaveMemoryThreadsAndDescriptorsAtBaseline) {
  const TemporaryFolder folder;
  WritePatchPack(folder / "patches.afar");
  Replica replica({folder.path(), "--codecs=h264", "--max-request-rate=0"});
  std::mt19937 random(11);
  const auto visit = [&](int visits) {
    for (int i = 0; i < visits; ++i) Visit(replica.grpc(), random);
    EXPECT_TRUE(Eventually([&] { return replica.Metric("afar_connections") == 0; }));
    EXPECT_TRUE(Eventually([&] { return replica.Metric("afar_viewers") == 0; }));
    absl::SleepFor(absl::Milliseconds(1500));  // The heap is trimmed once a second.
  };
  visit(100);  // Pools of threads and of memory grow to their size.
  const ProcessUse baseline = replica.Use();
  const int own_threads = OwnThreads(replica);
  visit(1000);
  EXPECT_EQ(replica.Metric("afar_picture_memory_bytes"), 0);
  const ProcessUse after = replica.Use();
  EXPECT_LE(after.descriptors, baseline.descriptors);
  EXPECT_EQ(OwnThreads(replica), own_threads);
  EXPECT_LE(after.threads, baseline.threads + uint64_t{4} * std::thread::hardware_concurrency());
  if (kResidentMemoryTells) {
    EXPECT_LT(after.resident_bytes, baseline.resident_bytes + (2 << 20));  // 2 KB a visit.
  }
  std::cout << "Resident bytes: " << baseline.resident_bytes << ", then " << after.resident_bytes
            << "; threads: " << after.threads << "; descriptors: " << after.descriptors << "\n";
  const Outcome outcome = replica.Stop(SIGTERM);
  EXPECT_EQ(outcome.exit_code, 0) << outcome.err;
}

}  // namespace
}  // namespace afar
