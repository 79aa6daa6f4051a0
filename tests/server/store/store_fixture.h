#pragma once

#include <memory>

#include "tests/server/store/test_server.h"
#include "tests/server/worker/compiles.h"
#include "tests/support/files.h"
#include "tests/support/status_matchers.h"

namespace afar {

class StoreTest : public testing::Test {
 protected:
  // Change `options_` and `hooks_` first.
  void Start() {
    server_ = std::make_unique<TestServer>(options_, hooks_);
    client_ = std::make_unique<TestClient>(server_->address());
  }

  // Also uploads and compiles "a", of one triangle, and keeps what the folder then holds.
  void StartWithScene() {
    Start();
    Must(client_->Upload("a", {{"a.obj", Triangles(1)}}));
    Must(client_->Compile("a"));
    before_ = Contents(root_.path());
  }

  // In the store, or beside it.
  void ExpectNoChange() const { EXPECT_EQ(Contents(root_.path()), before_); }

  // Waits until the server has ended this many calls.
  void AwaitCalls(size_t count) const {
    ASSERT_TRUE(Eventually([&] { return server_->Conclusions().size() >= count; }));
  }

  // Waits until a call has claimed the scene.
  void AwaitWorkFolder(const std::string& scene) const {
    ASSERT_TRUE(Eventually([&] { return exists(store_ / ".uploads/work" / scene); }));
  }

  const TemporaryFolder root_;
  const std::filesystem::path store_ = root_ / "store";
  StoreOptions options_ = {.folder = store_, .compiler = TestCompiler()};
  LibraryHooks hooks_ = LenientHooks(store_);
  std::unique_ptr<TestServer> server_;
  std::unique_ptr<TestClient> client_;
  std::map<std::string, std::string> before_;
};

}  // namespace afar
