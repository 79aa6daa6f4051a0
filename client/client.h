#pragma once

#include <absl/functional/function_ref.h>
#include <absl/status/statusor.h>

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "afar/v1/library.pb.h"
#include "afar/v1/service.pb.h"
#include "client/client_options.h"
#include "client/upload_files.h"
#include "client/video_stream.h"

namespace afar {

// One TCP connection to an Afar server. Copies share it, and any thread may call. Calls block, and
// fail with the server's own status, or with UNAVAILABLE if it has gone. After overload,
// RetryHint() of common/retry_hint.h reads from the status how long to wait.
class Client {
 public:
  // `address` is HOST:PORT, with an IPv6 host in brackets. Fails with UNAVAILABLE if no server
  // answers. A proxy named in the environment is never used for this machine's own addresses.
  static absl::StatusOr<Client> Connect(const std::string& address,
                                        const ClientOptions& options = {});

  absl::StatusOr<v1::DescribeServerResponse> DescribeServer() const;

  // Every setting that a view may have, with its type, range and meaning.
  absl::StatusOr<v1::DescribeSettingsResponse> DescribeSettings() const;

  // The server's load, and for an admin its streams.
  absl::StatusOr<v1::DescribeActivityResponse> DescribeActivity() const;

  absl::StatusOr<v1::ListScenesResponse> ListScenes() const;

  // `name` may be empty if the server has only one scene.
  absl::StatusOr<v1::DescribeSceneResponse> DescribeScene(const std::string& name,
                                                          bool with_objects = false) const;

  absl::StatusOr<v1::RenderStillResponse> RenderStill(const v1::RenderStillRequest& request) const;

  // Hands each view's pictures to `receive`, in order. An error from it cancels the rest.
  absl::Status RenderBatch(const v1::RenderBatchRequest& request,
                           absl::FunctionRef<absl::Status(v1::RenderBatchResponse)> receive) const;

  // A small JPEG of a scene's default view, which the server keeps.
  absl::StatusOr<v1::RenderThumbnailResponse> RenderThumbnail(
      const v1::RenderThumbnailRequest& request) const;

  // The object at one pixel of a view, and the point on its surface.
  absl::StatusOr<v1::PickResponse> Pick(const v1::PickRequest& request) const;

  // Returns once the server is ready for views; a failure is not retried. The stream may outlive
  // the client.
  absl::StatusOr<VideoStream> OpenStream(const v1::OpenStream& request) const;

  // The calls below need the admin role, and a server with a store.

  // Stores `files`, from ListUploadFiles(), in place of the scene's earlier upload. `progress` gets
  // the share that has been sent, from 0 to 1. An error from it cancels the call.
  absl::StatusOr<v1::UploadSceneResponse> Upload(
      const std::string& scene, const std::vector<UploadFile>& files,
      const std::function<absl::Status(double fraction)>& progress = {}) const;

  // Compiles an upload, and returns the scene once it is served. `progress` gets each message
  // before that: how far it has come, a warning or a note. An error from it cancels the compile.
  absl::StatusOr<v1::SceneInfo> Compile(
      const v1::CompileSceneRequest& request,
      const std::function<absl::Status(const v1::CompileSceneResponse&)>& progress = {}) const;

  // Ends the scene's Compile(), whoever called it, with CANCELLED.
  absl::Status CancelCompile(const std::string& scene) const;

  absl::Status DeleteScene(const std::string& scene) const;

 private:
  explicit Client(std::shared_ptr<Connection> connection) : connection_(std::move(connection)) {}

  std::shared_ptr<Connection> connection_;
};

}  // namespace afar
