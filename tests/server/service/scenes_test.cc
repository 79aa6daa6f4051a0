#include <fstream>

#include "common/file.h"
#include "tests/server/service/service_test.h"

namespace afar {
namespace {

using absl::StatusCode;
using testing::HasSubstr;

namespace fs = std::filesystem;

constexpr char kFailedLoads[] = R"(afar_scene_loads_total{result="failed"})";
constexpr char kTriangle[] = "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n";

// As `cp` does it: the same file, emptied and then filled.
void Overwrite(const fs::path& path, const std::string& bytes) {
  std::ofstream(path, std::ios::binary | std::ios::trunc) << bytes;
}

TEST_F(UnstartedTest, ListsAndDescribesScenes) {
  fs::copy(scenes / "patches.afar", scenes / "b.afar");
  fs::rename(scenes / "patches.afar", scenes / "a.afar");
  Serve();
  const Client client = Connect();
  const v1::ListScenesResponse list = Must(client.ListScenes());
  ASSERT_EQ(list.scenes_size(), 2);
  EXPECT_EQ(list.scenes(0).name(), "a");
  EXPECT_EQ(list.scenes(0).triangles(), 8);
  EXPECT_EQ(Metric("afar_scenes_loaded"), 0);
  EXPECT_EQ(Must(client.DescribeScene("b")).objects_size(), 0);
  EXPECT_EQ(Metric("afar_scenes_loaded"), 1);
  EXPECT_EQ(Must(client.DescribeScene("b")).scene().DebugString(), list.scenes(1).DebugString());
  const v1::DescribeSceneResponse described = Must(client.DescribeScene("b", true));
  ASSERT_EQ(described.objects_size(), 4);
  EXPECT_EQ(described.objects(2).id(), 3);
  EXPECT_EQ(described.objects(2).name(), "blue");
  EXPECT_TRUE(FailsWith(client.DescribeScene(""), StatusCode::kInvalidArgument, "'a', 'b'"));
  EXPECT_TRUE(FailsWith(client.DescribeScene("c"), StatusCode::kNotFound, "no scene 'c'"));
}

TEST_F(ServiceTest, NewPackReachesARestingViewerButNotARecording) {
  Viewer live = Watch();
  const uint64_t number = live.Show(ViewOfPatch(0)).view_number();
  Viewer recording = Watch(v1::PACING_EVERY_VIEW);
  WritePatchPack(scenes / "patches.afar", /*shift=*/1);
  live.Converge(number);
  ExpectColor(live.picture.At(9, 9), 1);
  EXPECT_EQ(live.stream.scene_replacements(), 1);

  recording.stream.SendView(ViewOfPatch(0));
  recording.Next();
  ExpectColor(recording.picture.At(9, 9), 0);
  const double both = Metric("afar_scene_memory_bytes");
  EXPECT_OK(recording.stream.Close(kPatience));
  EXPECT_TRUE(Reaches("afar_scene_memory_bytes", both / 2));
}

TEST_F(ServiceTest, EveryCallSucceedsWhileThePackIsOverwrittenInPlace) {
  WritePatchPack(folder / "other.afar", /*shift=*/2);
  const std::string packs[] = {Must(ReadFile(scenes / "patches.afar")),
                               Must(ReadFile(folder / "other.afar"))};
  Viewer viewer = Watch();
  viewer.Show(ViewWith());
  for (int round = 1; round <= 4; ++round) {
    Overwrite(scenes / "patches.afar", packs[round % 2]);
    ASSERT_TRUE(Eventually([&] {
      EXPECT_OK(StillOf(ViewWith()));
      viewer.Show(ViewOfPatch(0));
      return viewer.stream.scene_replacements() == static_cast<uint64_t>(round);
    }));
    viewer.Show(ViewOfPatch(1));
    ExpectColor(viewer.picture.At(9, 9), round % 2 == 1 ? 3 : 1);
  }
}

TEST_F(ServiceTest, BadPackLeavesTheOldSceneServing) {
  const std::string good = Must(ReadFile(scenes / "patches.afar"));
  std::string flipped = good;
  flipped[good.size() / 2] ^= 1;
  Viewer viewer = Watch();
  int patch = 0;
  for (const std::string& bad : {std::string(), good.substr(0, good.size() / 2), flipped}) {
    const double failures = Metric(kFailedLoads);
    Overwrite(scenes / "patches.afar", bad);
    EXPECT_TRUE(Eventually([&] { return Metric(kFailedLoads) > failures; }));
    viewer.Show(ViewOfPatch(++patch));
    ExpectColor(viewer.picture.At(9, 9), patch);
    EXPECT_OK(StillOf(ViewWith()));
  }
  EXPECT_EQ(viewer.stream.scene_replacements(), 0);
}

TEST_F(ServiceTest, FollowsFilesThatComeAndGo) {
  setenv("AFAR_CACHE_DIR", (folder / "cache").c_str(), 1);
  const Client client = Connect();
  Viewer viewer = Watch();
  folder.Write("scenes/broken.afar", "no pack");
  folder.Write("scenes/<b>\n.obj", kTriangle);
  EXPECT_TRUE(Reaches("afar_scenes", 2));
  const v1::SceneInfo triangle = Must(client.ListScenes()).scenes(0);
  EXPECT_EQ(triangle.triangles(), 1);
  EXPECT_OK(StillOf(ViewWith(), triangle.name()));
  EXPECT_THAT(server->MetricsText(), testing::Not(HasSubstr("<b>")));
  EXPECT_TRUE(Reaches(kFailedLoads, 1));
  EXPECT_TRUE(FailsWith(client.DescribeScene("broken"), StatusCode::kFailedPrecondition,
                        "cannot be served: broken.afar: too short"));

  fs::remove(scenes / "patches.afar");
  EXPECT_TRUE(FailsWith(viewer.stream.ReceiveFrame(kPatience), StatusCode::kNotFound, "patches"));
  EXPECT_EQ(Metric("afar_scenes"), 1);
}

TEST_F(UnstartedTest, EvictsTheSceneThatWasUsedLongestAgo) {
  for (const char* name : {"a.afar", "b.afar", "c.afar"}) {
    fs::copy(scenes / "patches.afar", scenes / name);
  }
  options.scenes.memory_bytes = fs::file_size(scenes / "a.afar") * 5 / 2;
  Serve();
  const Client client = Connect();
  const auto loads = [&] { return Metric(R"(afar_scene_loads_total{result="ok"})"); };
  for (const char* name : {"a", "b", "a", "c", "a"}) EXPECT_OK(StillOf(ViewWith(), name));
  EXPECT_EQ(loads(), 3);
  EXPECT_EQ(Metric("afar_scene_evictions_total"), 1);
  EXPECT_EQ(Metric("afar_scenes"), 4);

  Viewer first = Watch(v1::PACING_LIVE, "a");
  Viewer second = Watch(v1::PACING_LIVE, "c");
  const absl::Status full = client.DescribeScene("b").status();
  EXPECT_TRUE(FailsWith(full, StatusCode::kResourceExhausted, "scenes in use"));
  EXPECT_TRUE(RetryHint(full));
  EXPECT_OK(second.stream.Close(kPatience));
  EXPECT_TRUE(Eventually([&] { return client.DescribeScene("b").ok(); }));
  EXPECT_LE(Metric("afar_scene_memory_bytes"), options.scenes.memory_bytes);
}

TEST_F(UnstartedTest, FailsAtStartOnlyForAFileThatWasNamed) {
  const fs::path broken = folder.Write("scenes/broken.afar", "no pack");
  Serve();
  EXPECT_EQ(Metric("afar_scenes"), 1);
  Progress silent;
  options.scenes.paths = {broken};
  EXPECT_TRUE(FailsWith(Server::Start(options, silent), StatusCode::kDataLoss, "broken.afar"));
  options.scenes = {.paths = {scenes / "patches.afar"}, .memory_bytes = 100};
  EXPECT_TRUE(
      FailsWith(Server::Start(options, silent), StatusCode::kFailedPrecondition, "--scene-memory"));
}

TEST_F(UnstartedTest, UploadReachesEveryReplicaThatSharesTheStore) {
  options.store = folder / "store";
  Serve();
  TestServer replica;
  replica.options.store = options.store;
  replica.Serve();
  const auto files = Must(ListUploadFiles({folder.Write("in/triangle.obj", kTriangle)}));
  EXPECT_OK(Connect().Upload("new", files));
  v1::CompileSceneRequest request;
  request.set_scene("new");
  request.mutable_recipe()->mutable_shadow()->set_resolution(16);
  EXPECT_EQ(Must(replica.Connect().Compile(request)).triangles(), 1);
  EXPECT_OK(replica.StillOf(ViewWith(), "new"));
  EXPECT_TRUE(Eventually([&] { return StillOf(ViewWith(), "new").ok(); }));

  Viewer viewer = Watch(v1::PACING_LIVE, "new");
  EXPECT_OK(replica.Connect().DeleteScene("new"));
  EXPECT_EQ(replica.StillOf(ViewWith(), "new").status().code(), StatusCode::kNotFound);
  EXPECT_EQ(viewer.stream.ReceiveFrame(kPatience).status().code(), StatusCode::kNotFound);
  EXPECT_TRUE(FailsWith(Connect().Upload("patches", files), StatusCode::kAlreadyExists, "outside"));
}

}  // namespace
}  // namespace afar
