// Each test names a decoy that lies beside the fenced folder, in the test's own temporary folder.
// Without the fence the decoy is read, which shows that the reference is a good one.

#include <absl/strings/str_replace.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <sys/prctl.h>
#include <sys/syscall.h>

#include <thread>

#include "common/file.h"
#include "renderer/image/encode.h"
#include "server/worker/compile_file.h"
#include "server/worker/sandbox.h"
#include "tests/server/worker/compiles.h"
#include "tests/support/files.h"
#include "tests/support/status_matchers.h"

namespace afar {
namespace {

namespace fs = std::filesystem;
using absl::StatusCode;
using testing::HasSubstr;

// One triangle, whose corners are in the file BUFFER, and whose texture is IMAGE.
constexpr char kGltf[] = R"({"asset": {"version": "2.0"},
  "scenes": [{"nodes": [0]}], "nodes": [{"mesh": 0}],
  "meshes": [{"primitives": [{"attributes": {"POSITION": 0, "TEXCOORD_0": 1}, "material": 0}]}],
  "materials": [{"pbrMetallicRoughness": {"baseColorTexture": {"index": 0}}}],
  "textures": [{"source": 0}], "images": [{"uri": "IMAGE"}],
  "accessors": [{"bufferView": 0, "componentType": 5126, "count": 3, "type": "VEC3"},
                {"bufferView": 0, "componentType": 5126, "count": 3, "type": "VEC2"}],
  "bufferViews": [{"buffer": 0, "byteLength": 36}],
  "buffers": [{"uri": "BUFFER", "byteLength": 36}]})";

std::string Corners() {
  const float corners[] = {0, 0, 0, 0, 0, 1, 1, 0, 0};
  return {reinterpret_cast<const char*>(corners), sizeof corners};
}

std::string Png() { return Must(EncodePng({1, 1, {0xff0000ffU}})); }

class Warnings final : public Progress {
 public:
  void Warn(const std::string& message) override { text += message; }
  std::string text;
};

class FenceTest : public testing::Test {
 protected:
  // Ways to name a file of the decoys' folder from the fenced one. Its name starts alike.
  std::vector<std::string> Routes(const std::string& name) const {
    return {"../in2/" + name,   "sub/../../in2/" + name,
            "..\\in2\\" + name, "%2e%2e/in2/" + name,
            "../IN2/" + name,   "link/" + name,
            decoys_ / name,     "file://" + (decoys_ / name).string()};
  }

  void SetUp() override {
    fs::create_directories(fence_ / "sub");
    fs::create_directories(decoys_);
    fs::create_directory_symlink(decoys_, fence_ / "link");
  }

  // In this process, so that only the compiler's own checks hold it.
  absl::StatusOr<std::vector<fs::path>> Compile(const fs::path& scene, const fs::path& folder) {
    warnings_.text.clear();
    return CompileSceneFile(scene, recipe_, root_ / "a.afar", warnings_, {}, {.folder = folder});
  }

  // Whether a file of the decoys' folder was read or looked for.
  bool Touches(const std::vector<fs::path>& files) const {
    return std::ranges::any_of(files, [this](const fs::path& file) {
      return fs::weakly_canonical(file).parent_path() == fs::canonical(decoys_);
    });
  }

  void ExpectMissed(const fs::path& scene) {
    EXPECT_TRUE(Touches(Must(Compile(scene, ""))));
    EXPECT_EQ(warnings_.text, "");
    EXPECT_FALSE(Touches(Must(Compile(scene, fence_))));
    EXPECT_THAT(warnings_.text, HasSubstr("missing"));
  }

  void ExpectRefused(const fs::path& scene, StatusCode code) {
    EXPECT_TRUE(Touches(Must(Compile(scene, ""))));
    EXPECT_TRUE(FailsWith(Compile(scene, fence_), code, "missing"));
  }

  fs::path WriteGltf(const std::string& buffer, const std::string& image) const {
    const std::string text = absl::StrReplaceAll(kGltf, {{"BUFFER", buffer}, {"IMAGE", image}});
    return root_.Write("in/a.gltf", absl::StrReplaceAll(text, {{"\\", "\\\\"}}));
  }

  const TemporaryFolder root_;
  const fs::path fence_ = root_ / "in";
  const fs::path decoys_ = root_ / "in2";
  v1::Recipe recipe_ = QuickRecipe();
  Warnings warnings_;
};

TEST_F(FenceTest, HoldsGltfUris) {
  root_.Write("in/own.bin", Corners());
  root_.Write("in/own.png", Png());
  root_.Write("in2/decoy.bin", Corners());
  root_.Write("in2/decoy.png", Png());
  for (const std::string& route : Routes("decoy.bin")) {
    SCOPED_TRACE(route);
    ExpectRefused(WriteGltf(route, "own.png"), StatusCode::kNotFound);
  }
  for (const std::string& route : Routes("decoy.png")) {
    SCOPED_TRACE(route);
    ExpectMissed(WriteGltf("own.bin", route));
  }
}

TEST_F(FenceTest, HoldsMtlFilesAndTheirTextures) {
  const std::string faces = "usemtl m\nv 0 0 0\nv 0 0 1\nv 1 0 0\nvt 0 0\nf 1/1 2/1 3/1\n";
  root_.Write("in2/decoy.mtl", "newmtl m\nKd 1 0 0\n");
  root_.Write("in2/decoy.png", Png());
  for (const std::string& route : Routes("decoy.mtl")) {
    SCOPED_TRACE(route);
    ExpectMissed(root_.Write("in/a.obj", absl::StrCat("mtllib ", route, "\n", faces)));
  }
  for (const std::string& route : Routes("decoy.png")) {
    SCOPED_TRACE(route);
    root_.Write("in/own.mtl", "newmtl m\nmap_Kd " + route);
    ExpectMissed(root_.Write("in/a.obj", "mtllib own.mtl\n" + faces));
  }
}

TEST_F(FenceTest, HoldsNrrdDataFiles) {
  root_.Write("in2/decoy.raw", std::string(4, '\xff') + std::string(4, '\0'));
  for (const std::string& route : Routes("decoy.raw")) {
    SCOPED_TRACE(route);
    ExpectRefused(
        root_.Write("in/a.nhdr", absl::StrCat("NRRD0004\ntype: uchar\ndimension: 3\nsizes: 2 2 2\n",
                                              "encoding: raw\ndata file: ", route, "\n")),
        StatusCode::kInvalidArgument);
  }
}

TEST_F(FenceTest, LetsAFileReachAnotherInside) {
  root_.Write("in/textures/wall.png", Png());
  root_.Write("in/own.bin", Corners());
  fs::rename(WriteGltf("../own.bin", "../textures/wall.png"), fence_ / "sub/a.gltf");
  EXPECT_OK(Compile(fence_ / "sub/a.gltf", fence_ / ""));
  EXPECT_EQ(warnings_.text, "");
}

TEST_F(FenceTest, HoldsTheSceneAndTheRecipesPaths) {
  const auto is_refused = [this](const fs::path& scene) {
    return FailsWith(Compile(scene, fence_), StatusCode::kInvalidArgument, "lies outside");
  };
  EXPECT_TRUE(is_refused(root_.Write("in2/decoy.obj", Triangles(1))));
  const fs::path scene = root_.Write("in/a.obj", Triangles(1));
  const std::string map = Must(EncodeExr({4, 2, 3, false, std::vector<float>(24, 1)}));
  root_.Write("in2/decoy.exr", map);
  for (const char* route : {"../in2/decoy.exr", "link/decoy.exr", "../in2/absent.exr"}) {
    recipe_.mutable_environment()->set_file(fence_ / route);
    EXPECT_TRUE(is_refused(scene)) << route;
  }
  recipe_.mutable_environment()->set_file(root_.Write("in/own.exr", map));
  EXPECT_OK(Compile(scene, fence_));

  recipe_.mutable_bake()->set_images(decoys_);
  EXPECT_TRUE(is_refused(scene));
  fs::create_symlink(decoys_ / "decoy.exr", fence_ / "sub/0.exr");
  recipe_.mutable_bake()->set_images(fence_ / "sub");
  EXPECT_TRUE(is_refused(scene));
}

// For this thread and the processes that it starts, as on an old kernel.
void HideLandlock() {
  sock_filter steps[] = {
      BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(seccomp_data, nr)),
      BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_landlock_create_ruleset, 0, 1),
      BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | ENOSYS),
      BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
  };
  const sock_fprog program = {std::size(steps), steps};
  ASSERT_EQ(prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0), 0);
  ASSERT_EQ(prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &program), 0);
}

TEST_F(FenceTest, HoldsInTheChildWithLandlockAndWithout) {
  root_.Write("in2/decoy.mtl", "newmtl m\n");
  root_.Write("in/a.obj", "mtllib ../in2/decoy.mtl\n" + Triangles(1));
  const CompileOrder order = {"a.obj", recipe_, root_.Write("out/a.afar", ""), fence_};
  const auto check = [&] {
    warnings_.text.clear();
    EXPECT_FALSE(
        Touches(Must(CompileInChild(TestCompiler(), order, warnings_, [] { return false; }))));
    EXPECT_THAT(warnings_.text, HasSubstr("missing"));
    EXPECT_EQ(warnings_.text.find("no Landlock") == std::string::npos, HasLandlock());
  };
  check();
  std::thread([&] {
    HideLandlock();
    EXPECT_FALSE(HasLandlock());
    check();
  }).join();
}

TEST_F(FenceTest, LandlockStopsWhatTheCompilerWouldLetThrough) {
  if (!HasLandlock()) GTEST_SKIP() << "this kernel offers no Landlock";
  const fs::path own = root_.Write("in/own", "own");
  const fs::path decoy = root_.Write("in2/decoy", "decoy");
  const fs::path out = root_ / "out";
  fs::create_directory(out);
  // Landlock binds only the thread that asks for it.
  std::thread([&] {
    ASSERT_OK(ConfineTo(fence_, out));
    EXPECT_OK(ReadFile(own));
    EXPECT_OK(WriteFile(out / "pack", "pack"));
    EXPECT_TRUE(absl::IsPermissionDenied(ReadFile(decoy).status()));
    EXPECT_TRUE(absl::IsPermissionDenied(ReadFile(fence_ / "link/decoy").status()));
    EXPECT_TRUE(absl::IsPermissionDenied(WriteFile(decoy, "new")));
    EXPECT_TRUE(absl::IsPermissionDenied(WriteFile(own, "new")));
    EXPECT_NE(unlink(decoy.c_str()), 0);
    EXPECT_NE(symlink(decoy.c_str(), (out / "soft").c_str()), 0);
    EXPECT_NE(link(decoy.c_str(), (out / "hard").c_str()), 0);
  }).join();
  EXPECT_EQ(Must(ReadFile(decoy)), "decoy");
}

TEST_F(FenceTest, AFencedChildKeepsScratchFilesBesideThePack) {
  // Samples in text are decoded into a scratch file.
  root_.Write("in/a.nrrd",
              "NRRD0004\ntype: uchar\ndimension: 3\nsizes: 2 2 2\nencoding: text\n\n"
              "255 255 255 255 0 0 0 0\n");
  const CompileOrder order = {"a.nrrd", recipe_, root_.Write("out/a.afar", ""), fence_};
  EXPECT_OK(CompileInChild(TestCompiler(), order, warnings_, [] { return false; }));
  EXPECT_THAT(Contents(root_ / "out"), testing::ElementsAre(testing::Key("a.afar")));
}

}  // namespace
}  // namespace afar
