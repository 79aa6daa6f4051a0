#include <csignal>
#include <iostream>

#include "tests/server/store/store_fixture.h"
#include "tests/support/process.h"

namespace afar {
namespace {

namespace fs = std::filesystem;
using absl::StatusCode;
using FaultsTest = StoreTest;

// A replica in a process of its own.
struct Replica {
  explicit Replica(const std::vector<std::string>& words)
      : process(words),
        id(std::stoi(process.WaitForLine("process "))),
        client(process.WaitForLine("address ")) {}

  void Kill() {
    process.Signal(SIGKILL);
    process.Wait();
  }

  Process process;
  pid_t id;
  TestClient client;
};

TEST_F(FaultsTest, AServerKilledDuringACompileLosesNothingAndTakesItsChildAlong) {
  StartWithScene();
  Replica replica({AFAR_TEST_STORE, store_});
  const std::unique_ptr<CompileCall> call = replica.client.StartCompile("a", EndlessRecipe());
  call->AwaitWork();
  const pid_t child = ChildrenOf(replica.id).at(0);
  EXPECT_TRUE(absl::IsAborted(client_->Compile("a").status()));
  // Stopped, it cannot end by failing to report.
  ASSERT_EQ(kill(child, SIGSTOP), 0);
  replica.Kill();
  EXPECT_TRUE(absl::IsUnavailable(call->Finish().status()));
  EXPECT_TRUE(Eventually([child] {
    const std::string state = ProcessField(child, "State");
    return state.empty() || state.starts_with('Z');
  }));
  EXPECT_FALSE(fs::is_empty(store_ / ".uploads/work"));
  EXPECT_TRUE(absl::IsNotFound(client_->Cancel("a")));
  Start();
  ExpectNoChange();
  EXPECT_OK(client_->Compile("a"));
}

TEST_F(FaultsTest, AServerKilledDuringAnUploadLosesNothingAndALiveOneSweeps) {
  StartWithScene();
  Replica replica({AFAR_TEST_STORE, store_});
  const std::unique_ptr<UploadCall> call = replica.client.StartUpload();
  ASSERT_TRUE(call->SendName("a") && call->SendFile("a.obj", Triangles(9000)));
  AwaitWorkFolder("a");
  EXPECT_TRUE(absl::IsNotFound(client_->Delete("b")));
  EXPECT_FALSE(fs::is_empty(store_ / ".uploads/work"));
  replica.Kill();
  EXPECT_TRUE(absl::IsNotFound(client_->Delete("b")));
  ExpectNoChange();
  EXPECT_EQ(Must(client_->Compile("a")).triangles(), 1);
}

TEST_F(FaultsTest, AKillBetweenTwoUploadsLeavesTheNewerOne) {
  StartWithScene();
  root_.Write("store/.uploads/files/a/9/a.obj", Triangles(9));
  root_.Write("store/.uploads/files/a/10/a.obj", Triangles(10));
  root_.Write("store/.uploads/work/a/1234/archive", "");
  EXPECT_EQ(Must(client_->Compile("a")).triangles(), 10);
  EXPECT_EQ(Contents(store_ / ".uploads/files/a").size(), 2);
}

TEST_F(FaultsTest, AKilledChildLosesNothing) {
  StartWithScene();
  const std::unique_ptr<CompileCall> call = client_->StartCompile("a", EndlessRecipe());
  call->AwaitWork();
  ASSERT_EQ(kill(ChildrenOf(getpid()).at(0), SIGKILL), 0);
  EXPECT_TRUE(FailsWith(call->Finish(), StatusCode::kInternal, "was killed"));
  ExpectNoChange();
  EXPECT_OK(client_->Compile("a"));
}

// The command for a replica whose store takes 512 KiB.
std::vector<std::string> WithSmallDisk(const fs::path& store) {
  const auto after = [&](const std::string& setup, const char* program) {
    return std::vector<std::string>{"sh", "-c", setup + R"( && exec "$0" "$1")", program, store};
  };
  const auto mounted = [&](const char* program) {
    std::vector<std::string> words = after(R"(mount -t tmpfs -o size=512k small "$1")", program);
    words.insert(words.begin(), {"unshare", "--user", "--map-root-user", "--mount"});
    return words;
  };
  const Outcome trial = RunProcess(mounted("true"));
  if (trial.exit_code == 0) return mounted(AFAR_TEST_STORE);
  std::cerr << "WARNING: a limit on each file's size stands in for a full disk, since "
            << trial.err;
  return after("ulimit -f 1024", AFAR_TEST_STORE);  // In blocks of 512 bytes.
}

TEST_F(FaultsTest, AFullDiskLosesNothing) {
  fs::create_directory(store_);
  const Replica replica(WithSmallDisk(store_));
  const TestClient& client = replica.client;
  const fs::path inside = absl::StrCat("/proc/", replica.id, "/root", store_.string());
  ASSERT_OK(client.Upload("a", {{"a.obj", Triangles(1)}}));
  ASSERT_OK(client.Compile("a"));
  ASSERT_OK(client.Upload("a", {{"a.obj", Triangles(7000)}}));  // It fits; its pack does not.
  const auto before = Contents(inside);
  const auto expect_full = [&](const absl::Status& status) {
    EXPECT_THAT(std::string(status.message()),
                testing::AllOf(testing::ContainsRegex("No space left|File too large"),
                               testing::Not(testing::HasSubstr(store_.string()))));
    EXPECT_TRUE(absl::IsResourceExhausted(status) || absl::IsOutOfRange(status)) << status;
    EXPECT_TRUE(Contents(inside) == before);
  };
  const std::string large(1 << 20, 'x');
  expect_full(client.Upload("a", {{"a.obj", large}}).status());
  expect_full(client.Upload("b", {{"b.zip", large}}).status());
  expect_full(client.Compile("a").status());
  EXPECT_OK(client.Delete("a"));
  ASSERT_OK(client.Upload("a", {{"a.obj", Triangles(2)}}));
  EXPECT_EQ(Must(client.Compile("a")).triangles(), 2);
}

}  // namespace
}  // namespace afar
