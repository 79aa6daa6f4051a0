#pragma once

#include <absl/status/statusor.h>

#include <filesystem>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "afar/v1/library.pb.h"
#include "server/store/library_service.h"

// LibraryService on loopback, and its client. Only test_server.cc includes gRPC.

namespace afar {

// All is allowed, and `refresh` reads the pack's manifest.
LibraryHooks LenientHooks(const std::filesystem::path& store);

class TestServer {
 public:
  // Gives `hooks` a `conclude` that passes the status on, with its retry hint.
  TestServer(StoreOptions options, LibraryHooks hooks);
  ~TestServer();  // Cancels the calls, and waits for their handlers.

  const std::string& address() const { return address_; }

  // Of the calls that have ended, such as "UploadScene OK".
  std::vector<std::string> Conclusions() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
  std::string address_;
};

class UploadCall {
 public:
  virtual ~UploadCall() = default;  // Drops the call, if it has not finished.
  // False once the server has ended the call.
  virtual bool Send(const v1::UploadSceneRequest& piece) = 0;
  virtual absl::StatusOr<v1::UploadSceneResponse> Finish() = 0;
  // Without saying that the upload is whole.
  virtual absl::Status AwaitEnd() = 0;

  bool SendName(const std::string& scene);
  bool SendFile(const std::string& path, const std::string& bytes);
};

class CompileCall {
 public:
  virtual ~CompileCall() = default;  // Drops the call, if it has not finished.
  // False at the end. It adds to `news`.
  virtual bool Read() = 0;
  virtual absl::StatusOr<v1::SceneInfo> Finish() = 0;

  // Returns once the child has reported. Throws if the call ends first.
  void AwaitWork();

  std::vector<v1::CompileSceneResponse> news;
};

using Files = std::vector<std::pair<std::string, std::string>>;

class TestClient {
 public:
  explicit TestClient(const std::string& address);
  ~TestClient();

  std::unique_ptr<UploadCall> StartUpload() const;
  absl::StatusOr<v1::UploadSceneResponse> Upload(const std::string& scene,
                                                 const Files& files) const;
  std::unique_ptr<CompileCall> StartCompile(const std::string& scene, const v1::Recipe& recipe,
                                            const std::string& main_file = "") const;
  // With QuickRecipe().
  absl::StatusOr<v1::SceneInfo> Compile(const std::string& scene) const;
  absl::Status Cancel(const std::string& scene) const;
  absl::Status Delete(const std::string& scene) const;

 private:
  struct Stub;
  std::unique_ptr<Stub> stub_;
};

}  // namespace afar
