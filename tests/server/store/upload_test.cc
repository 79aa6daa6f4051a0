#include <archive.h>
#include <archive_entry.h>

#include <random>

#include "common/file.h"
#include "common/retry_hint.h"
#include "server/store/names.h"
#include "server/store/staged_files.h"
#include "tests/server/store/store_fixture.h"
#include "tests/support/process.h"

namespace afar {
namespace {

namespace fs = std::filesystem;
using absl::StatusCode;
using testing::ElementsAre;
using testing::Pair;
using UploadTest = StoreTest;

struct Entry {
  std::string path;
  std::string bytes;  // For a link, its target.
  unsigned type = AE_IFREG;
};
constexpr unsigned kHardLink = 0;

// A zip or a tar, which may hold what no archiver would put there.
std::string Archive(const std::string& ending, const std::vector<Entry>& entries) {
  std::string bytes(size_t{4} << 20, '\0');
  size_t used = 0;
  archive* writer = archive_write_new();
  EXPECT_EQ(archive_write_set_format_filter_by_ext(writer, ending.c_str()), ARCHIVE_OK);
  EXPECT_EQ(archive_write_open_memory(writer, bytes.data(), bytes.size(), &used), ARCHIVE_OK);
  for (const Entry& entry : entries) {
    archive_entry* header = archive_entry_new();
    archive_entry_set_pathname(header, entry.path.c_str());
    archive_entry_set_mode(header, (entry.type == kHardLink ? AE_IFREG : entry.type) | 0755);
    if (entry.type == AE_IFLNK) archive_entry_set_symlink(header, entry.bytes.c_str());
    if (entry.type == kHardLink) archive_entry_set_hardlink(header, entry.bytes.c_str());
    const size_t size = entry.type == AE_IFREG ? entry.bytes.size() : 0;
    archive_entry_set_size(header, static_cast<la_int64_t>(size));
    EXPECT_EQ(archive_write_header(writer, header), ARCHIVE_OK);
    if (size > 0) archive_write_data(writer, entry.bytes.data(), size);
    archive_entry_free(header);
  }
  archive_write_free(writer);
  bytes.resize(used);
  return bytes;
}

TEST_F(UploadTest, StoresFilesInPlaceOfTheEarlierOnes) {
  StartWithScene();
  const std::string large(120'001, 'x');
  const v1::UploadSceneResponse response =
      Must(client_->Upload("a", {{"./b.obj", "b"}, {"maps//wände/w.png", large}, {"empty", ""}}));
  EXPECT_EQ(response.files(), 3);
  EXPECT_EQ(response.bytes(), 120'002);
  EXPECT_THAT(
      Contents(store_ / ".uploads/files/a"),
      ElementsAre(Pair("2/", ""), Pair("2/b.obj", "b"), Pair("2/empty", ""), Pair("2/maps/", ""),
                  Pair("2/maps/wände/", ""), Pair("2/maps/wände/w.png", large)));
  EXPECT_TRUE(fs::is_empty(store_ / ".uploads/work"));
  EXPECT_EQ(Contents(root_.path())["store/a.afar"], before_["store/a.afar"]);
}

TEST_F(UploadTest, ListsTheLikeliestMainFileFirst) {
  Start();
  Files files;
  for (const char* path : {"ct.raw", "old/town.glb", "a.stl", "b.obj", "c.GLB", "Town.ply",
                           "._town.glb", ".git/x.obj", "notes.txt"}) {
    files.emplace_back(path, "x");
  }
  EXPECT_THAT(Must(client_->Upload("town", files)).scene_files(),
              ElementsAre("Town.ply", "c.GLB", "b.obj", "a.stl", "old/town.glb", "ct.raw"));
}

TEST_F(UploadTest, UnpacksWhatTarMakes) {
  Start();
  const TemporaryFolder made;
  made.Write("in/模型/häuser.obj", Triangles(5000));
  made.Write("in/" + std::string(200, 'n'), "a long name");
  const auto expected = Contents(made / "in");
  made.Write("in/__MACOSX/._häuser.obj", "left out");
  for (const auto& [name, format] :
       {std::pair{"x.tar", "gnu"}, {"x.tar.gz", "pax"}, {"x.tgz", "gnu"}}) {
    ASSERT_EQ(
        RunProcess({"tar", "-caf", made / name, "-H", format, "-C", made / "in", "."}).exit_code,
        0);
    const v1::UploadSceneResponse response =
        Must(client_->Upload(name, {{std::string("to/") + name, Must(ReadFile(made / name))}}));
    EXPECT_THAT(response.scene_files(), ElementsAre("to/模型/häuser.obj"));
    EXPECT_EQ(Contents(store_ / ".uploads/files" / name / "1/to"), expected);
  }
}

TEST_F(UploadTest, UnpacksWhatPythonZipsAndLeavesInnerArchives) {
  Start();
  const TemporaryFolder made;
  made.Write("m/模型.obj", Triangles(5000));
  made.Write("m/inner.zip", "kept as it is");
  ASSERT_EQ(RunProcess({"python3", "-m", "zipfile", "-c", made / "x.zip", made / "m"}).exit_code,
            0);
  const Files files = {{"X.ZIP", Must(ReadFile(made / "x.zip"))},
                       {"old.zip", Archive(".zip", {{"w\xe4nde\\a.png", "Windows"}})},
                       {"last.txt", "!"}};
  EXPECT_EQ(Must(client_->Upload("a", files)).files(), 4);
  EXPECT_EQ(Contents(store_ / ".uploads/files/a/1/m"), Contents(made / "m"));
  EXPECT_EQ(Must(ReadFile(store_ / ".uploads/files/a/1/wände/a.png")), "Windows");
}

TEST_F(UploadTest, RefusesBadNamesAndPaths) {
  const fs::path decoy = root_.Write("decoy.obj", "decoy");
  StartWithScene();
  for (const std::string& name : std::vector<std::string>{"",
                                                          ".",
                                                          "..",
                                                          ".uploads",
                                                          "../b",
                                                          "a/b",
                                                          "a\\b",
                                                          "a\n",
                                                          {"a\0b", 3},
                                                          std::string(101, 'n')}) {
    const auto is_refused = [](const absl::Status& status) {
      return FailsWith(status, StatusCode::kInvalidArgument, "the scene name");
    };
    EXPECT_TRUE(is_refused(client_->Upload(name, {{"a.obj", "x"}}).status())) << name;
    EXPECT_TRUE(is_refused(client_->Compile(name).status())) << name;
    EXPECT_TRUE(is_refused(client_->Cancel(name))) << name;
    EXPECT_TRUE(is_refused(client_->Delete(name))) << name;
  }
  std::string deep;
  for (int i = 0; i < 32; ++i) deep += "d/";
  for (const std::string& path : std::vector<std::string>{"",
                                                          ".",
                                                          "d/",
                                                          decoy,
                                                          "../../../../../../decoy.obj",
                                                          "d/../../x",
                                                          "..\\x",
                                                          "../x.zip",
                                                          "a\tb",
                                                          {"a\0b", 3},
                                                          std::string(256, 'n'),
                                                          deep + "x",
                                                          "a.obj",
                                                          "./a.obj",
                                                          "a.obj/x"}) {
    EXPECT_TRUE(FailsWith(client_->Upload("a", {{"a.obj", "x"}, {path, "x"}}),
                          StatusCode::kInvalidArgument, "the path"))
        << path;
  }
  EXPECT_TRUE(FailsWith(client_->Upload("b", {{"notes.txt", "x"}}), StatusCode::kInvalidArgument,
                        "no scene file"));
  ExpectNoChange();
  EXPECT_OK(client_->Upload(std::string(97, 'n') + " ä", {{"a..b.obj", "x"}}));
}

TEST_F(UploadTest, RefusesArchivesThatReachOutOrAreDamaged) {
  const fs::path decoy = root_.Write("decoy.obj", "decoy");
  StartWithScene();
  const auto fails = [this](const std::string& ending, const std::string& bytes, const char* text) {
    return FailsWith(client_->Upload("a", {{"a.obj", "x"}, {"x" + ending, bytes}}),
                     StatusCode::kInvalidArgument, text);
  };
  for (const std::string ending : {".zip", ".tar", ".tar.gz"}) {
    SCOPED_TRACE(ending);
    EXPECT_TRUE(fails(ending, Archive(ending, {{"../../../../../../decoy.obj", "x"}}), "has '..'"));
    EXPECT_TRUE(fails(ending, Archive(ending, {{"d/..\\..\\x", "x"}}), "has '..'"));
    EXPECT_TRUE(fails(ending, Archive(ending, {{decoy, "x"}}), "is absolute"));
    EXPECT_TRUE(fails(ending, Archive(ending, {{"b.obj", decoy, AE_IFLNK}}), "is a link"));
    EXPECT_TRUE(fails(ending, Archive(ending, {{"a.obj", "x"}}), "twice"));
    EXPECT_TRUE(fails(ending, "no archive", "no zip or tar file"));
    const std::string whole = Archive(ending, {{"b.obj", Triangles(20'000)}});
    EXPECT_TRUE(fails(ending, whole.substr(0, whole.size() / 2), "damaged"));
  }
  EXPECT_TRUE(fails(".tar", Archive(".tar", {{"b.obj", decoy, kHardLink}}), "is a link"));
  EXPECT_TRUE(fails(".tar", Archive(".tar", {{"b.obj", "", AE_IFIFO}}), "or a device"));
  EXPECT_TRUE(fails(".tar", Archive(".tar", {{"b.obj", "", AE_IFCHR}}), "or a device"));
  EXPECT_TRUE(fails(".tar", Archive(".tar.xz", {{"b.obj", "x"}}), "no zip or tar file"));
  std::string flipped = Archive(".zip", {{"b.obj", Triangles(2000)}});
  flipped[1000] ^= 1;
  EXPECT_TRUE(fails(".zip", flipped, "damaged"));
  ExpectNoChange();
}

TEST_F(UploadTest, KeepsToItsSizeSentAndUnpacked) {
  options_.max_upload_bytes = 100'000;
  StartWithScene();
  const auto is_too_large = [this](const Files& files) {
    return FailsWith(client_->Upload("a", files), StatusCode::kOutOfRange, "limit of 100000 bytes");
  };
  const std::string half(50'000, '\0');
  const std::string bomb(5'000'000, '\0');
  EXPECT_TRUE(is_too_large({{"a.obj", half}, {"b", half}, {"c", "1"}}));
  EXPECT_TRUE(is_too_large({{"a.tar", bomb}}));
  EXPECT_TRUE(is_too_large({{"a.zip", Archive(".zip", {{"a.obj", bomb}})}}));
  EXPECT_TRUE(is_too_large({{"a.tgz", Archive(".tgz", {{"__MACOSX/a", bomb}})}}));
  ExpectNoChange();
  EXPECT_OK(client_->Upload("a", {{"a.obj", half}, {"b", half}}));
}

TEST_F(UploadTest, KeepsToItsNumberOfEntries) {
  const TemporaryFolder folder;
  StagedFiles files(folder.path(), /*max_bytes=*/0, /*max_entries=*/4);
  EXPECT_OK(files.Begin("d/e/a"));
  EXPECT_OK(files.Begin("d/e/b"));
  EXPECT_TRUE(FailsWith(files.Begin("c"), StatusCode::kOutOfRange, "files and folders"));
  EXPECT_TRUE(FailsWith(files.Begin("f/c"), StatusCode::kOutOfRange, "files and folders"));
  EXPECT_EQ(Contents(folder.path()).size(), 4);

  StartWithScene();
  const std::vector<Entry> folders(4 * kMaxUploadEntries + 1, {"d", "", AE_IFDIR});
  EXPECT_TRUE(FailsWith(client_->Upload("a", {{"a.tgz", Archive(".tgz", folders)}}),
                        StatusCode::kOutOfRange, "more entries"));
  ExpectNoChange();
}

TEST_F(UploadTest, RefusesMessagesOutOfOrderOrGarbled) {
  StartWithScene();
  v1::UploadSceneRequest name;
  v1::UploadSceneRequest path;
  v1::UploadSceneRequest data;
  v1::UploadSceneRequest not_utf8;
  v1::UploadSceneRequest huge;
  name.set_scene("a");
  path.set_path("b.obj");
  data.set_data("x");
  not_utf8.set_path("\xff");
  huge.set_data(std::string(5 << 20, 'x'));
  const auto send = [this](const std::vector<v1::UploadSceneRequest>& pieces) {
    const std::unique_ptr<UploadCall> call = client_->StartUpload();
    for (const v1::UploadSceneRequest& piece : pieces) call->Send(piece);
    return call->Finish().status();
  };
  constexpr StatusCode kInvalid = StatusCode::kInvalidArgument;
  EXPECT_TRUE(FailsWith(send({}), kInvalid, "must start with the scene's name"));
  EXPECT_TRUE(FailsWith(send({path, data}), kInvalid, "must start with the scene's name"));
  EXPECT_TRUE(FailsWith(send({name, data}), kInvalid, "must follow a path"));
  EXPECT_TRUE(FailsWith(send({name, path, name}), kInvalid, "a path or data"));
  EXPECT_TRUE(FailsWith(send({name, path, {}}), kInvalid, "a path or data"));
  EXPECT_TRUE(FailsWith(send({name, path, data, not_utf8}), kInvalid, "not UTF-8"));
  // gRPC ends these calls itself, in a race with the handler.
  for (size_t i = 1; i <= 10; ++i) {
    EXPECT_TRUE(
        FailsWith(send({name, path, data, huge}), StatusCode::kResourceExhausted, "larger"));
    AwaitCalls(8 + i);
  }
  ExpectNoChange();
}

TEST_F(UploadTest, ADroppedCallChangesNothing) {
  StartWithScene();
  for (size_t i = 1; i <= 30; ++i) {
    std::unique_ptr<UploadCall> call = client_->StartUpload();
    ASSERT_TRUE(call->SendName("a") && call->SendFile("half.obj", "v 0 0"));
    AwaitWorkFolder("a");
    call.reset();
    AwaitCalls(2 + i);
    ASSERT_EQ(server_->Conclusions().back(), "UploadScene CANCELLED");
  }
  ExpectNoChange();
}

TEST_F(UploadTest, AStalledCallIsEnded) {
  options_.max_stall = std::chrono::milliseconds(300);
  Start();
  before_ = Contents(root_.path());
  const std::unique_ptr<UploadCall> silent = client_->StartUpload();
  const std::unique_ptr<UploadCall> halfway = client_->StartUpload();
  halfway->SendName("a");
  halfway->SendFile("a.obj", "v 0 0");
  EXPECT_TRUE(FailsWith(silent->AwaitEnd(), StatusCode::kDeadlineExceeded, "sent nothing"));
  EXPECT_TRUE(FailsWith(halfway->AwaitEnd(), StatusCode::kDeadlineExceeded, "sent nothing"));
  AwaitCalls(2);
  ExpectNoChange();
}

TEST_F(UploadTest, FourRunAtOnceAndEachHasItsScene) {
  Start();
  std::vector<std::unique_ptr<UploadCall>> calls;
  for (const char* scene : {"a", "b", "c", "d"}) {
    calls.push_back(client_->StartUpload());
    ASSERT_TRUE(calls.back()->SendName(scene) && calls.back()->SendFile("a.obj", "x"));
    AwaitWorkFolder(scene);
  }
  const absl::Status refused = client_->Upload("e", {{"a.obj", "x"}}).status();
  EXPECT_TRUE(FailsWith(refused, StatusCode::kResourceExhausted, "4 uploads"));
  EXPECT_TRUE(RetryHint(refused).has_value());
  EXPECT_OK(calls[3]->Finish());
  EXPECT_TRUE(absl::IsAborted(client_->Upload("a", {{"a.obj", "x"}}).status()));
  EXPECT_TRUE(absl::IsAborted(client_->Compile("a").status()));
  EXPECT_TRUE(absl::IsAborted(client_->Delete("a")));
  EXPECT_TRUE(absl::IsNotFound(client_->Cancel("a")));
  EXPECT_OK(client_->Upload("e", {{"a.obj", "x"}}));
  EXPECT_OK(calls[0]->Finish());
}

// std::filesystem is the judge of where a path leads.
TEST(NamesTest, WhatIsAcceptedStaysInsideAndWhatIsPlainIsAccepted) {
  const std::vector<std::string> plain = {"a", "b.c", "ä", " ", "-", "%2e", "a..", "C:"};
  const std::vector<std::string> forbidden = {"\\", {"\0", 1}, "\n", "\x7f", "\xc2\x85", "\xff"};
  const std::vector<std::string> structure = {"/", "/", ".", ".."};
  std::mt19937 random(11);
  int accepted = 0;
  for (int round = 0; round < 20'000; ++round) {
    std::string text;
    bool is_plain = true;
    bool is_forbidden = false;
    for (size_t count = 1 + random() % 8; count > 0; --count) {
      const size_t die = random() % 16;
      const std::vector<std::string>& from = die == 0 ? forbidden : (die < 9 ? structure : plain);
      text += from[random() % from.size()];
      is_plain = is_plain && &from == &plain;
      is_forbidden = is_forbidden || &from == &forbidden;
    }
    const fs::path given = text;
    const bool is_safe =
        !is_forbidden && given.is_relative() && std::count(given.begin(), given.end(), "..") == 0;
    const absl::StatusOr<std::string> clean = CleanUploadPath(text);
    ASSERT_EQ(clean.ok(), is_safe) << text;
    if (clean.ok()) {
      ++accepted;
      ASSERT_EQ(("/up" / given / "").lexically_normal(),
                (fs::path("/up") / *clean / "").lexically_normal());
      ASSERT_EQ(Must(CleanUploadPath(*clean)), *clean);
    }
    if (CheckSceneName(text).ok()) {
      ASSERT_TRUE(is_safe && given.filename() == given && text[0] != '.') << text;
    } else {
      ASSERT_FALSE(is_plain) << text;
    }
  }
  EXPECT_GT(accepted, 5000);
}

}  // namespace
}  // namespace afar
