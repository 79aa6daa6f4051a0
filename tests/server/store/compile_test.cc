#include <google/protobuf/unknown_field_set.h>

#include <atomic>
#include <future>

#include "common/file.h"
#include "common/retry_hint.h"
#include "renderer/image/encode.h"
#include "server/store/news_relay.h"
#include "server/worker/compile_file.h"
#include "tests/server/store/store_fixture.h"

namespace afar {
namespace {

namespace fs = std::filesystem;
using absl::StatusCode;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;
using CompileTest = StoreTest;

std::string PackOf(const fs::path& scene, const v1::Recipe& recipe) {
  const TemporaryFolder folder;
  Progress silent;
  Must(CompileSceneFile(scene, recipe, folder / "a.afar", silent));
  return Must(ReadFile(folder / "a.afar"));
}

TEST_F(CompileTest, PublishesThePackThatALocalCompileGives) {
  StartWithScene();
  const Files files = {
      {"a.obj", Triangles(2)},
      {"more/b.obj", "mtllib lost.mtl\n" + Triangles(3)},
      {"sky/day.exr", Must(EncodeExr({4, 2, 3, false, std::vector<float>(24, 1)}))}};
  ASSERT_OK(client_->Upload("a", files));
  EXPECT_EQ(Must(client_->Compile("a")).triangles(), 2);

  v1::Recipe recipe = QuickRecipe();
  recipe.mutable_environment()->set_file("sky/day.exr");
  const std::unique_ptr<CompileCall> call = client_->StartCompile("a", recipe, "more/b.obj");
  EXPECT_EQ(Must(call->Finish()).triangles(), 3);
  std::string news;
  for (const v1::CompileSceneResponse& one : call->news) news += one.ShortDebugString();
  EXPECT_THAT(news, testing::AllOf(HasSubstr("shadow map"), HasSubstr("lost.mtl"),
                                   Not(HasSubstr(root_.path().string()))));
  EXPECT_TRUE(fs::is_empty(store_ / ".uploads/work"));

  const TemporaryFolder local;
  for (const auto& [path, bytes] : files) local.Write(path, bytes);
  recipe.mutable_environment()->set_file(local / "sky/day.exr");
  EXPECT_EQ(Must(ReadFile(store_ / "a.afar")), PackOf(local / "more/b.obj", recipe));
}

TEST_F(CompileTest, AFailureKeepsThePackAndNamesNoPathOfTheServers) {
  const fs::path decoy = root_.Write("decoy.obj", Triangles(9));
  StartWithScene();
  ASSERT_OK(client_->Upload("a", {{"a.obj", Triangles(2)}, {"d/bad.obj", "v 0 0 0\n"}}));
  before_ = Contents(root_.path());
  const auto fails = [this](const v1::Recipe& recipe, const std::string& main_file, StatusCode code,
                            const std::string& text) {
    const absl::Status status = client_->StartCompile("a", recipe, main_file)->Finish().status();
    EXPECT_THAT(std::string(status.message()), Not(HasSubstr(store_.string())));
    return FailsWith(status, code, text);
  };
  constexpr StatusCode kInvalid = StatusCode::kInvalidArgument;
  v1::Recipe recipe = QuickRecipe();
  EXPECT_TRUE(fails(recipe, "d/bad.obj", kInvalid, "d/bad.obj: it has no triangles"));
  EXPECT_TRUE(fails(recipe, "d", StatusCode::kNotFound, "has no file 'd'"));
  EXPECT_TRUE(fails(recipe, "../../../../../decoy.obj", kInvalid, "main_file: the path"));
  EXPECT_TRUE(fails(recipe, decoy, kInvalid, "main_file: the path"));
  recipe.mutable_environment()->set_file(decoy);
  EXPECT_TRUE(fails(recipe, "", kInvalid, "environment.file: the path"));
  recipe.mutable_environment()->set_file("lost.hdr");
  EXPECT_TRUE(fails(recipe, "", StatusCode::kNotFound, "lost.hdr: cannot open"));
  recipe = EndlessRecipe();
  recipe.mutable_bake()->set_images("d/../..");
  EXPECT_TRUE(fails(recipe, "", kInvalid, "bake.images: the path"));
  recipe.mutable_bake()->set_images("d/");
  EXPECT_TRUE(fails(recipe, "", StatusCode::kNotFound, "d/cameras.json"));
  recipe = QuickRecipe();
  recipe.mutable_shadow()->set_resolution(17);
  EXPECT_TRUE(fails(recipe, "", kInvalid, "shadow.resolution is 17"));
  recipe = QuickRecipe();
  v1::Recipe::GetReflection()->MutableUnknownFields(&recipe)->AddVarint(999, 1);
  EXPECT_TRUE(fails(recipe, "", kInvalid, "does not know"));
  EXPECT_TRUE(FailsWith(client_->Compile("b"), StatusCode::kNotFound, "no scene was uploaded"));
  ExpectNoChange();
}

TEST_F(CompileTest, ServesAnUploadedPackOnceItIsChecked) {
  StartWithScene();
  const TemporaryFolder local;
  const std::string pack = PackOf(local.Write("b.obj", Triangles(4)), QuickRecipe());
  std::string damaged = pack;
  for (size_t i = pack.size() - 200; i < pack.size(); ++i) damaged[i] ^= 1;
  ASSERT_OK(client_->Upload("a", {{"good.afar", pack}, {"bad.afar", damaged}}));
  before_ = Contents(root_.path());
  EXPECT_TRUE(FailsWith(client_->StartCompile("a", {}, "bad.afar")->Finish(), StatusCode::kDataLoss,
                        "bad.afar: "));
  EXPECT_TRUE(FailsWith(client_->StartCompile("a", QuickRecipe(), "good.afar")->Finish(),
                        StatusCode::kInvalidArgument, "takes no recipe"));
  ExpectNoChange();
  EXPECT_EQ(Must(client_->StartCompile("a", {}, "good.afar")->Finish()).triangles(), 4);
  EXPECT_EQ(Must(ReadFile(store_ / "a.afar")), pack);
}

TEST_F(CompileTest, AnotherReplicaSeesTheCompileAndCancelsIt) {
  StartWithScene();
  const std::unique_ptr<CompileCall> call = client_->StartCompile("a", EndlessRecipe());
  call->AwaitWork();
  const TestServer replica(options_, hooks_);
  const TestClient other(replica.address());
  EXPECT_FALSE(fs::is_empty(store_ / ".uploads/work")) << "a live compile's folder was swept";
  EXPECT_TRUE(absl::IsAborted(other.Upload("a", {{"a.obj", "x"}}).status()));
  EXPECT_TRUE(absl::IsAborted(other.Compile("a").status()));
  EXPECT_TRUE(absl::IsAborted(other.Delete("a")));
  EXPECT_TRUE(absl::IsNotFound(other.Cancel("b")));
  EXPECT_OK(other.Cancel("a"));
  ExpectNoChange();
  EXPECT_THAT(ChildrenOf(getpid()), IsEmpty());
  EXPECT_OK(client_->Compile("a"));
  EXPECT_TRUE(absl::IsCancelled(call->Finish().status()));
  EXPECT_TRUE(absl::IsNotFound(other.Cancel("a")));
}

TEST_F(CompileTest, OneRunsAtATimeAndEndsWithItsCall) {
  StartWithScene();
  ASSERT_OK(client_->Upload("b", {{"b.obj", Triangles(1)}}));
  before_ = Contents(root_.path());
  std::unique_ptr<CompileCall> call = client_->StartCompile("a", EndlessRecipe());
  call->AwaitWork();
  const absl::Status refused = client_->Compile("b").status();
  EXPECT_TRUE(FailsWith(refused, StatusCode::kResourceExhausted, "compiling another scene"));
  EXPECT_TRUE(RetryHint(refused).has_value());
  call.reset();
  AwaitCalls(5);
  EXPECT_EQ(server_->Conclusions().back(), "CompileScene CANCELLED");
  EXPECT_THAT(ChildrenOf(getpid()), IsEmpty());
  ExpectNoChange();
  EXPECT_OK(client_->Compile("b"));
}

TEST_F(CompileTest, AServerThatStopsEndsItsCalls) {
  StartWithScene();
  const std::unique_ptr<CompileCall> compile = client_->StartCompile("a", EndlessRecipe());
  compile->AwaitWork();
  const std::unique_ptr<UploadCall> upload = client_->StartUpload();
  ASSERT_TRUE(upload->SendName("b") && upload->SendFile("b.obj", "v 0"));
  AwaitWorkFolder("b");
  server_.reset();
  EXPECT_THAT(ChildrenOf(getpid()), IsEmpty());
  ExpectNoChange();
}

TEST_F(CompileTest, KeepsToItsLimits) {
  StartWithScene();
  options_.compiler.limits.time = std::chrono::seconds(1);
  Start();
  EXPECT_TRUE(FailsWith(client_->StartCompile("a", EndlessRecipe())->Finish(),
                        StatusCode::kDeadlineExceeded, "limit of 1 s"));
  options_.compiler.limits = {.memory_bytes = 1 << 20};
  Start();
  EXPECT_TRUE(FailsWith(client_->StartCompile("a", EndlessRecipe())->Finish(),
                        StatusCode::kResourceExhausted, "limit of 1 MiB"));
  ExpectNoChange();
}

TEST_F(CompileTest, DeleteRemovesThePackAndTheUpload) {
  const auto refreshes = std::make_shared<std::atomic<int>>();
  hooks_.refresh = [refreshes, peek = hooks_.refresh](const std::string& scene) {
    ++*refreshes;
    return peek(scene);
  };
  StartWithScene();
  ASSERT_OK(client_->Upload("b", {{"b.obj", Triangles(1)}}));
  EXPECT_OK(client_->Delete("b"));
  ExpectNoChange();
  EXPECT_OK(client_->Delete("a"));
  EXPECT_EQ(*refreshes, 3);
  EXPECT_THAT(Contents(store_),
              ElementsAre(testing::Key(".uploads/"), testing::Key(".uploads/files/"),
                          testing::Key(".uploads/locks"), testing::Key(".uploads/work/")));
  EXPECT_TRUE(FailsWith(client_->Delete("a"), StatusCode::kNotFound, "has no scene 'a'"));
}

TEST_F(CompileTest, EveryCallIsAdmittedFirstAndConcluded) {
  const auto expect_all = [this](const std::string& scene, StatusCode code) {
    EXPECT_EQ(client_->Upload(scene, {{"a.obj", "x"}}).status().code(), code);
    EXPECT_EQ(client_->Compile(scene).status().code(), code);
    EXPECT_EQ(client_->Cancel(scene).code(), code);
    EXPECT_EQ(client_->Delete(scene).code(), code);
  };
  StartWithScene();
  hooks_.admit = [](const auto& /*call*/, const std::string& scene) {
    return scene.empty() ? absl::OkStatus() : absl::PermissionDeniedError("not that one");
  };
  Start();
  expect_all("a", StatusCode::kPermissionDenied);
  expect_all("../a", StatusCode::kPermissionDenied);
  ExpectNoChange();

  options_.folder.clear();
  hooks_.admit = [](const auto&, const auto&) { return absl::UnauthenticatedError("no token"); };
  Start();
  expect_all("a", StatusCode::kUnauthenticated);
  EXPECT_THAT(server_->Conclusions(),
              ElementsAre("UploadScene UNAUTHENTICATED", "CompileScene UNAUTHENTICATED",
                          "CancelCompile UNAUTHENTICATED", "DeleteScene UNAUTHENTICATED"));
  EXPECT_TRUE(absl::IsUnauthenticated(client_->StartUpload()->AwaitEnd()));
  hooks_ = LenientHooks(store_);
  Start();
  expect_all("a", StatusCode::kFailedPrecondition);
}

TEST_F(CompileTest, ANameThatIsTakenMeanwhileIsNotPublished) {
  StartWithScene();
  ASSERT_OK(client_->Upload("a", {{"a.obj", Triangles(2)}}));
  before_ = Contents(root_.path());
  hooks_.may_publish = [asked = std::make_shared<std::atomic<int>>()](const auto& /*scene*/) {
    return ++*asked == 1 ? absl::OkStatus() : absl::AlreadyExistsError("taken");
  };
  Start();
  EXPECT_TRUE(absl::IsAlreadyExists(client_->Compile("a").status()));
  EXPECT_TRUE(absl::IsAlreadyExists(client_->Upload("b", {{"a.obj", "x"}}).status()));
  EXPECT_TRUE(absl::IsAlreadyExists(client_->Delete("b")));
  ExpectNoChange();
}

TEST_F(CompileTest, AFailedRefreshIsToldWithoutItsPath) {
  hooks_.refresh = [this](const auto& /*scene*/) {
    return absl::ResourceExhaustedError((store_ / "a.afar: too large").string());
  };
  Start();
  ASSERT_OK(client_->Upload("a", {{"a.obj", Triangles(1)}}));
  EXPECT_TRUE(FailsWith(client_->Compile("a"), StatusCode::kResourceExhausted,
                        "cannot serve it: a.afar: too large"));
}

TEST_F(CompileTest, AStoreThatCannotBeMadeFailsAtStart) {
  options_.folder = root_.Write("file", "") / "store";
  EXPECT_THAT([this] { Start(); },
              testing::ThrowsMessage<std::exception>(HasSubstr("cannot make the store")));
}

TEST(NewsRelayTest, NeverWaitsForTheCallerAndKeepsTheNewestProgress) {
  std::promise<void> entered;
  std::promise<void> release;
  std::vector<std::string> sent;
  {
    const auto send = [&](const v1::CompileSceneResponse& news) {
      if (sent.empty()) {
        entered.set_value();
        release.get_future().wait();
      }
      sent.push_back(news.ShortDebugString());
    };
    NewsRelay relay(send, std::chrono::hours(1));
    relay.Tell("n");
    entered.get_future().wait();
    for (int i = 0; i <= 5000; ++i) relay.Report("a", i / 5000.0);
    relay.Warn("w");
    relay.Report("b", 0.5);
    release.set_value();
  }
  EXPECT_THAT(sent, ElementsAre(R"(note: "n")", R"(progress { stage: "a" fraction: 1 })",
                                R"(warning: "w")", R"(progress { stage: "b" fraction: 0.5 })"));
}

TEST(NewsRelayTest, RepeatsProgress) {
  std::atomic<int> sent = 0;
  NewsRelay relay([&](const auto& news) { sent += news.progress().stage() == "a" ? 1 : 0; },
                  std::chrono::milliseconds(10));
  relay.Report("a", 0);
  EXPECT_TRUE(Eventually([&] { return sent >= 3; }));
}

}  // namespace
}  // namespace afar
