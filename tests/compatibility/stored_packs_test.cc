#include <absl/strings/str_split.h>
#include <gtest/gtest.h>

#include <regex>
#include <set>

#include "afar/v1/pack.pb.h"
#include "common/file.h"
#include "renderer/pack/pack.h"
#include "tests/compatibility/sample_packs.h"
#include "tests/support/rendering.h"
#include "tests/support/status_matchers.h"

namespace afar {
namespace {

namespace fs = std::filesystem;

std::vector<fs::path> FilesIn(const char* folder, const std::set<fs::path>& extensions) {
  std::vector<fs::path> files;
  for (const auto& entry : fs::recursive_directory_iterator(fs::path(AFAR_SOURCE) / folder)) {
    if (extensions.contains(entry.path().extension())) files.push_back(entry.path());
  }
  return files;
}

std::vector<fs::path> StoredPacks() { return FilesIn("tests/compatibility/releases", {".afar"}); }

std::vector<float> Picture(const std::shared_ptr<const Scene>& scene, v1::Mode mode,
                           const std::string& options) {
  v1::View view = ViewOf("size=64x48 spp=4 time=0.4 " + options);
  view.set_mode(mode);
  Renderer renderer(scene);
  Must(renderer.SetView(view));
  while (!renderer.converged()) Must(renderer.RenderFrame());
  return Must(renderer.ReadLinear()).values;
}

TEST(StoredPacks, ShowWhatTheirScenesDoWhenCompiledToday) {
  const TemporaryFolder today;
  ASSERT_OK(WriteSamplePacks(today.path()));
  const auto backend = Must(StartBackend(BackendKind::kCpu));
  ASSERT_FALSE(StoredPacks().empty());
  for (const fs::path& path : StoredPacks()) {
    SCOPED_TRACE(path);
    const auto stored = Must(Scene::Open(path, "scene", backend));
    const auto fresh = Must(Scene::Open(today / path.filename().string(), "scene", backend));
    EXPECT_EQ(stored->object_names(), fresh->object_names());
    ASSERT_EQ(stored->info().modes_size(), fresh->info().modes_size());
    for (const int number : stored->info().modes()) {
      const auto mode = static_cast<v1::Mode>(number);
      for (const char* options : {"aov=color", "aov=depth", "aov=normal", "aov=albedo"}) {
        const std::vector<float> found = Picture(stored, mode, options);
        const std::vector<float> expected = Picture(fresh, mode, options);
        double off = 0;
        double all = 0;
        for (size_t i = 0; i < expected.size(); ++i) {
          off += std::abs(found[i] - expected[i]);
          all += std::abs(expected[i]);
        }
        EXPECT_LT(off, 0.005 * all) << v1::Mode_Name(mode) << " " << options;
      }
    }
  }
}

TEST(StoredPacks, HoldEverySectionThatTheSourceNamesAtItsVersion) {
  std::set<std::pair<std::string, uint32_t>> stored;
  for (const fs::path& path : StoredPacks()) {
    const v1::PackManifest manifest = Must(Pack::ReadManifest(path));
    for (const v1::PackSection& section : manifest.sections()) {
      if (section.size() == 0) continue;
      stored.emplace(section.name().substr(0, section.name().find('/')), section.version());
    }
  }
  const std::regex section_id(R"re(\{"([a-z]+\.[a-z_.]+)", (\d+)\})re");
  size_t named = 0;
  for (const fs::path& path : FilesIn("renderer", {".h", ".cc"})) {
    for (const std::string& line :
         std::vector<std::string>(absl::StrSplit(Must(ReadFile(path)), '\n'))) {
      std::smatch id;
      if (line.find("{\"") == std::string::npos || !std::regex_search(line, id, section_id))
        continue;
      ++named;
      EXPECT_TRUE(stored.contains({id[1], std::stoul(id[2])}))
          << id[0] << " needs a sample: see docs/contributing.md";
    }
  }
  EXPECT_GT(named, 50);
}

}  // namespace
}  // namespace afar
