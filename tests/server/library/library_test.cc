#include <google/protobuf/text_format.h>

#include <atomic>
#include <future>

#include "common/file.h"
#include "server/library/pack_cache.h"
#include "server/library/recipe_file.h"
#include "server/library/scene_folders.h"
#include "server/library/scene_loader.h"
#include "tests/support/files.h"
#include "tests/support/status_matchers.h"

namespace afar {
namespace {

namespace fs = std::filesystem;
using testing::ElementsAre;
using testing::HasSubstr;

template <class Message>
Message Parse(const std::string& text) {
  Message message;
  EXPECT_TRUE(google::protobuf::TextFormat::ParseFromString(text, &message)) << text;
  return message;
}

TEST(RecipeFileTest, ReadsWindowsTextAndFindsTheEnvironmentBesideTheRecipe) {
  const TemporaryFolder folder;
  const v1::Recipe recipe = Must(ReadRecipeFile(folder.Write(
      "in/r.txtpb",
      "\xef\xbb\xbf# Noon\r\nvoxel {\r\n\tresolution: 64\r\n}\r\nenvironment { file: 'a.hdr' }")));
  EXPECT_EQ(recipe.voxel().resolution(), 64);
  EXPECT_EQ(recipe.environment().file(), folder / "in/a.hdr");
  EXPECT_FALSE(recipe.has_shadow());
}

TEST(RecipeFileTest, ErrorsNameTheFileTheLineTheFieldAndTheChoices) {
  const std::pair<const char*, const char*> cases[] = {
      {"\nvoxel {\n  size: 4\n}",
       "r:3: VoxelRecipe has no field 'size'; its fields are resolution, color_bits"},
      {"source {\n  up_axis: Z\n\n}",
       "r:2: up_axis is 'Z', but must be one of UP_AXIS_Y, UP_AXIS_Z"},
      {"shadow {}\nvoxel {\n  color_bits: 99\n}",
       "r:3: voxel.color_bits is 99, but must be from 8 to 14"},
      {"shadow {\n  resolution: 1000 }", "r:2: shadow.resolution is 1000, but must be a power"},
      {"\nshadow { resolution: many }", "r:2: Expected integer"},
      {" \r\n", "r: the recipe is empty"},
      {"shadow {", "r:1: Expected"},
  };
  const TemporaryFolder folder;
  for (const auto& [text, message] : cases) {
    EXPECT_TRUE(FailsWith(ReadRecipeFile(folder.Write("r", text)),
                          absl::StatusCode::kInvalidArgument, message));
  }
}

TEST(RecipeForTest, CompilesOnlyWhatThePicturesNeed) {
  const std::string tiny = "shadow { resolution: 16 }";
  const std::tuple<const char*, const char*, std::string> cases[] = {
      {"", "", tiny},
      {"", "views {} outputs {}", ""},
      {"", "views { aov: AOV_DEPTH } outputs {} outputs { aov: AOV_ID }", tiny},
      {"", "views { aov: AOV_DEPTH } outputs {} outputs { aov: AOV_COLOR }", ""},
      {"", "views { mode: MODE_REFERENCE } outputs {}", tiny},
      {"", "views { mode: MODE_REFERENCE } outputs { aov: AOV_SHADOW }", ""},
      {"", "views { mode: MODE_VOXEL } outputs { aov: AOV_NORMAL }", tiny + "voxel {}"},
      {"", "views {} views { mode: MODE_BAKED } outputs {}", "bake {}"},
      {"", "views { parameters { key: 'sun' } } outputs {}", "sun { path {} }"},
      {"shadow { resolution: 64 }", "", "shadow { resolution: 64 }"},
      {"default_view { mode: MODE_VOXEL }", "",
       tiny + "voxel {} default_view { mode: MODE_VOXEL }"},
  };
  for (const auto& [recipe, request, expected] : cases) {
    EXPECT_EQ(
        RecipeFor(Parse<v1::Recipe>(recipe), Parse<v1::RenderBatchRequest>(request)).DebugString(),
        Parse<v1::Recipe>(expected).DebugString())
        << request;
  }
}

TEST(SceneFoldersTest, FindsScenesAndPrefersPacks) {
  const TemporaryFolder folder;
  for (const char* name :
       {"b.OBJ", "a.obj", "a.afar", "b.mtl", "._c.glb", "deep/d.ply", "none/x"}) {
    folder.Write(name, "x");
  }
  EXPECT_THAT(Must(ScenesIn(folder.path())), ElementsAre(folder / "a.afar", folder / "b.OBJ"));
  EXPECT_THAT(Must(ScenesIn(folder / "none")), testing::IsEmpty());
  EXPECT_TRUE(
      FailsWith(SceneFolders::Open({folder / "z.glb"}), absl::StatusCode::kNotFound, "z.glb"));
  EXPECT_TRUE(FailsWith(SceneFolders::Open({folder.path(), folder.Write("deep/a.ply", "x")}),
                        absl::StatusCode::kInvalidArgument, "another scene is named 'a'"));
}

TEST(SceneFoldersTest, WaitsForAFileToSettle) {
  const TemporaryFolder folder;
  folder.Write("in/a.afar", "1");
  SceneFolders folders = Must(SceneFolders::Open({folder / "in"}));
  const auto bytes_after_poll = [&](const std::string& urgent = "") {
    folders.Poll(urgent);
    return folders.files().contains("a") ? folders.files().at("a").version.bytes : -1;
  };
  folder.Write("in/a.afar", "12");
  EXPECT_EQ(bytes_after_poll(), 1);
  folder.Write("in/a.afar", "123");
  EXPECT_EQ(bytes_after_poll(), 1);
  EXPECT_EQ(bytes_after_poll(), 3);
  fs::remove(folder / "in/a.afar");
  EXPECT_EQ(bytes_after_poll(), 3);
  folder.Write("in/a.afar", "1234");
  EXPECT_EQ(bytes_after_poll("a"), 4);

  fs::rename(folder / "in", folder / "unmounted");
  for (int i = 0; i < 3; ++i) EXPECT_EQ(bytes_after_poll(), 4);
  fs::create_directory(folder / "in");
  folders.Poll();
  EXPECT_EQ(bytes_after_poll(), -1);
}

// Its "pack" is the scene file's text, then the texture's, then a full stop.
class PackCacheTest : public testing::Test, public Progress {
 protected:
  void SetUp() override { folder_.Write("scene", "one"); }

  void Warn(const std::string& message) override { warnings_.push_back(message); }

  std::string Load(const std::string& request = "", uint64_t max_bytes = 1 << 20) {
    const auto compile = [&](const fs::path& pack, Progress& progress) {
      ++compiles_;
      const std::string text =
          Must(ReadFile(folder_ / "scene")) + ReadFile(folder_ / "texture").value_or("");
      during_compile_(progress);
      EXPECT_OK(WriteFile(pack, text + "."));
      return std::vector{folder_ / "scene", folder_ / "texture"};
    };
    std::string text;
    const auto open = [&](const fs::path& pack) -> absl::Status {
      AFAR_ASSIGN_OR_RETURN(text, ReadFile(pack));
      return text.ends_with('.') ? absl::OkStatus() : absl::DataLossError("cut");
    };
    EXPECT_OK(PackCache(folder_ / "cache", max_bytes).Open(request, compile, open, *this));
    return text;
  }

  std::vector<fs::path> Cached(const char* extension) const {
    std::vector<fs::path> files(fs::directory_iterator(folder_ / "cache"), {});
    std::erase_if(files, [&](const fs::path& file) { return file.extension() != extension; });
    return files;
  }

  TemporaryFolder folder_;
  std::atomic<int> compiles_ = 0;
  std::function<void(Progress&)> during_compile_ = [](Progress&) {};
  std::vector<std::string> warnings_;
};

TEST_F(PackCacheTest, CompilesAgainOnlyWhenSomethingChanged) {
  EXPECT_EQ(Load(), "one.");
  EXPECT_EQ(Load(), "one.");
  EXPECT_EQ(compiles_, 1);
  Load("another recipe");
  EXPECT_EQ(compiles_, 2);
  folder_.Write("texture", "+");
  EXPECT_EQ(Load(), "one+.");

  const fs::file_time_type saved = fs::last_write_time(folder_ / "scene");
  ASSERT_OK(WriteFile(folder_ / "scene", "two"));
  fs::last_write_time(folder_ / "scene", saved);
  EXPECT_EQ(Load(), "two+.");
}

TEST_F(PackCacheTest, ReplacesADamagedPack) {
  Load();
  fs::resize_file(Cached(".afar").at(0), 1);
  EXPECT_EQ(Load(), "one.");
  EXPECT_EQ(Load(), "one.");
  EXPECT_EQ(compiles_, 2);
}

TEST_F(PackCacheTest, RepeatsTheCompilersWarnings) {
  during_compile_ = [](Progress& progress) { progress.Warn("no texture"); };
  Load();
  Load();
  EXPECT_EQ(compiles_, 1);
  EXPECT_THAT(warnings_, ElementsAre("no texture", "no texture"));
}

TEST_F(PackCacheTest, DoesNotKeepAPackWhoseSceneWasSavedMeanwhile) {
  during_compile_ = [&](Progress&) {
    // File times lag the clock by up to a tick.
    std::this_thread::sleep_for(std::chrono::milliseconds(25));
    folder_.Write("scene", "newer");
  };
  EXPECT_EQ(Load(), "one.");
  EXPECT_EQ(Load(), "newer.");
}

TEST_F(PackCacheTest, DropsWhatWasUsedLongestAgoAndOnlyItsOwnFiles) {
  folder_.Write("scene", std::string(10'000, 'x'));
  const fs::path foreign = folder_.Write("cache/mine.afar", std::string(50'000, 'x'));
  for (const char* request : {"a", "b", "a", "c"}) Load(request, 25'000);
  EXPECT_EQ(Cached(".afar").size(), 3);
  EXPECT_TRUE(fs::exists(foreign));
  Load("a", 25'000);
  EXPECT_EQ(compiles_, 3);
  Load("b", 25'000);
  EXPECT_EQ(compiles_, 4);
}

TEST_F(PackCacheTest, ConcurrentRunsAllGetAWholePackFromATinyCache) {
  std::vector<std::future<void>> runs(6);
  for (std::future<void>& run : runs) {
    run = std::async(std::launch::async, [&] {
      for (int i = 0; i < 12; ++i) EXPECT_EQ(Load(std::to_string(i % 3), 0), "one.");
    });
  }
  runs.clear();
  EXPECT_THAT(Cached(""), testing::IsEmpty());
}

TEST_F(PackCacheTest, WarnsAndGoesOnWithoutAFolder) {
  folder_.Write("cache", "a file in the way");
  EXPECT_EQ(Load(), "one.");
  EXPECT_THAT(warnings_, ElementsAre(HasSubstr("AFAR_CACHE_DIR")));
}

}  // namespace
}  // namespace afar
