#include "server/worker/compile_process.h"

#include <fcntl.h>
#include <sys/resource.h>

#include <csignal>
#include <fstream>
#include <random>

#include "common/file.h"
#include "server/worker/compile_file.h"
#include "server/worker/descriptor.h"
#include "server/worker/records.h"
#include "tests/server/worker/compiles.h"
#include "tests/support/files.h"
#include "tests/support/status_matchers.h"

namespace afar {
namespace {

namespace fs = std::filesystem;
using absl::StatusCode;
using testing::Contains;
using testing::HasSubstr;
using testing::IsEmpty;

class Recorder final : public Progress {
 public:
  void Report(std::string_view stage, double /*fraction*/) override { stages.emplace_back(stage); }
  void Warn(const std::string& message) override { warnings.push_back(message); }

  std::vector<std::string> stages;
  std::vector<std::string> warnings;
};

class CompileInChildTest : public testing::Test {
 protected:
  void TearDown() override { EXPECT_THAT(ChildrenOf(getpid()), IsEmpty()); }

  absl::StatusOr<std::vector<fs::path>> Compile() {
    return CompileInChild(options_, order_, recorder_, [] { return false; });
  }

  // Calls `act` with the child once it is at work. The compile is cancelled if it returns true.
  absl::Status Interfere(const std::function<bool(pid_t)>& act) {
    order_.recipe = EndlessRecipe();
    const auto cancelled = [&] {
      const std::vector<pid_t> children = ChildrenOf(getpid());
      return !recorder_.stages.empty() && act(children.at(0));
    };
    return CompileInChild(options_, order_, recorder_, cancelled).status();
  }

  void UseScript(const std::string& commands) {
    options_.program = input_.Write("script", "#!/bin/sh\n" + commands);
    fs::permissions(options_.program, fs::perms::owner_all);
  }

  const TemporaryFolder input_;
  const TemporaryFolder output_;
  CompilerOptions options_ = TestCompiler();
  CompileOrder order_ = {input_.Write("a.obj", Triangles(2)), QuickRecipe(),
                         output_.Write("a.afar", "earlier")};
  Recorder recorder_;
};

TEST_F(CompileInChildTest, GivesThePackAndTheFilesOfACompileInThisProcess) {
  input_.Write("a.obj", "mtllib lost.mtl\n" + Triangles(3));
  Progress silent;
  const std::vector<fs::path> files =
      Must(CompileSceneFile(order_.scene, order_.recipe, output_ / "here.afar", silent));
  EXPECT_EQ(Must(Compile()), files);
  EXPECT_EQ(Must(ReadFile(order_.pack)), Must(ReadFile(output_ / "here.afar")));
  EXPECT_THAT(recorder_.stages, Contains("shadow map"));
  EXPECT_THAT(recorder_.warnings, Contains(HasSubstr("lost.mtl")));

  fs::remove(order_.pack);
  order_.scene = "a.obj";
  order_.fence = input_.path();
  EXPECT_THAT(Must(Compile()), Contains(fs::canonical(input_ / "a.obj")));
  EXPECT_EQ(Must(ReadFile(order_.pack)), Must(ReadFile(output_ / "here.afar")));
}

TEST_F(CompileInChildTest, PassesOnTheCompilersErrors) {
  input_.Write("a.obj", "v 0 0 0\n");
  EXPECT_TRUE(FailsWith(Compile(), StatusCode::kInvalidArgument, "a.obj: it has no triangles"));
  order_.recipe.mutable_shadow()->set_resolution(17);
  EXPECT_TRUE(FailsWith(Compile(), StatusCode::kInvalidArgument, "shadow.resolution is 17"));
}

TEST_F(CompileInChildTest, IsCancelledAndLeavesNoPartialFile) {
  const auto before = Contents(output_.path());
  EXPECT_TRUE(FailsWith(Interfere([&](pid_t child) {
                          output_.Write(absl::StrCat(".afar-", child, "-9.partial"), "half");
                          return true;
                        }),
                        StatusCode::kCancelled, "cancelled"));
  EXPECT_EQ(Contents(output_.path()), before);
}

TEST_F(CompileInChildTest, KeepsToItsTime) {
  order_.recipe = EndlessRecipe();
  options_.limits.time = std::chrono::seconds(1);
  EXPECT_TRUE(FailsWith(Compile(), StatusCode::kDeadlineExceeded, "the limit of 1 s"));
  EXPECT_EQ(Must(ReadFile(order_.pack)), "earlier");
}

TEST_F(CompileInChildTest, KeepsToItsMemory) {
  options_.limits.memory_bytes = 100 << 20;
  fs::resize_file(order_.scene, uint64_t{2} << 30);  // A hole, which takes no disk.
  EXPECT_TRUE(FailsWith(Compile(), StatusCode::kResourceExhausted, "the limit of 100 MiB"));
  fs::resize_file(order_.scene, uint64_t{7} << 30);
  EXPECT_TRUE(FailsWith(Compile(), StatusCode::kResourceExhausted, "memory"));
}

TEST_F(CompileInChildTest, AKilledOrCrashedChildIsAnError) {
  for (const auto& [signal, text] : {std::pair{SIGKILL, "was killed"}, {SIGSEGV, "crashed"}}) {
    recorder_.stages.clear();
    bool is_sent = false;
    const auto send = [&is_sent, number = signal](pid_t child) {
      return !std::exchange(is_sent, true) && kill(child, number) != 0;
    };
    EXPECT_TRUE(FailsWith(Interfere(send), StatusCode::kInternal, text));
    EXPECT_EQ(Must(ReadFile(order_.pack)), "earlier");
  }
}

TEST_F(CompileInChildTest, AProgramThatIsNoWorkerIsAnError) {
  options_.program = input_ / "missing";
  EXPECT_TRUE(FailsWith(Compile(), StatusCode::kInternal, "cannot start the compiler"));
  UseScript("echo about /some/path >&2; exit 0");
  EXPECT_EQ(Compile().status(), absl::InternalError("the compiler crashed, with exit status 0"));
  UseScript("echo this is not what a worker writes >&3");
  EXPECT_TRUE(FailsWith(Compile(), StatusCode::kInternal, "garbled"));
}

TEST_F(CompileInChildTest, TheChildInheritsNothingAndYields) {
  ASSERT_EQ(setenv("AFAR_DECOY", "secret", 1), 0);
  const Descriptor inheritable(open(input_.Write("decoy", "").c_str(), O_RDONLY));
  const Descriptor high(fcntl(inheritable.number(), F_DUPFD, 100));
  const auto inspect = [](pid_t child) {
    const fs::path process = absl::StrCat("/proc/", child);
    std::ifstream environment(process / "environ");
    EXPECT_TRUE(environment.is_open());
    for (std::string entry; std::getline(environment, entry, '\0');) {
      EXPECT_THAT(entry, testing::ContainsRegex("^(TMPDIR|LD_LIBRARY_PATH|[A-Z]+SAN_OPTIONS)="));
    }
    for (const fs::directory_entry& entry : fs::directory_iterator(process / "fd")) {
      std::error_code closed_since;
      EXPECT_NE(fs::read_symlink(entry, closed_since).filename(), "decoy");
    }
    EXPECT_EQ(ProcessField(child, "NoNewPrivs"), "1");
    EXPECT_EQ(getpriority(PRIO_PROCESS, child), std::min(getpriority(PRIO_PROCESS, 0) + 10, 19));
    return true;
  };
  EXPECT_TRUE(FailsWith(Interfere(inspect), StatusCode::kCancelled, ""));
  unsetenv("AFAR_DECOY");
}

TEST(RecordsTest, ArriveWholeHoweverTheyAreCut) {
  std::mt19937 random(7);
  std::vector<std::string> sent;
  std::string stream;
  for (int i = 0; i < 200; ++i) {
    sent.emplace_back(random() % 40, static_cast<char>(random()));
    stream += EncodeRecord({RecordKind::kNote, sent.back(), i / 4.0});
  }
  std::vector<std::string> received;
  std::string pending;
  for (size_t at = 0, count = 0; at < stream.size(); at += count) {
    count = random() % 70;
    pending += stream.substr(at, count);
    for (const Record& record : Must(TakeRecords(pending))) {
      EXPECT_EQ(record.number, received.size() / 4.0);
      received.push_back(record.text);
    }
  }
  EXPECT_EQ(received, sent);
  EXPECT_EQ(pending, "");
}

}  // namespace
}  // namespace afar
