#include "client/client.h"

#include <optional>

#include "afar/v1/library.grpc.pb.h"
#include "client/connection.h"
#include "common/open_file.h"
#include "common/status.h"

namespace afar {
namespace {

using RenderStub = v1::RenderService::Stub;
using LibraryStub = v1::LibraryService::Stub;

// In bytes: far below the server's limit for a message.
constexpr uint64_t kUploadPiece = 256 << 10;

template <class Stub, class Request, class Response>
absl::StatusOr<Response> Call(const Connection& connection,
                              grpc::Status (Stub::*method)(grpc::ClientContext*, const Request&,
                                                           Response*),
                              const Request& request) {
  grpc::ClientContext context;
  connection.Prepare(context);
  Stub stub(connection.channel());
  Response response;
  AFAR_RETURN_IF_ERROR(connection.Explain((stub.*method)(&context, request, &response), context));
  return response;
}

// Hands each of a call's messages to `receive`, whose error cancels the call.
template <class Stub, class Request, class Response, class Receive>
absl::Status CallAndRead(const Connection& connection,
                         std::unique_ptr<grpc::ClientReader<Response>> (Stub::*method)(
                             grpc::ClientContext*, const Request&),
                         const Request& request, const Receive& receive) {
  grpc::ClientContext context;
  connection.Prepare(context);
  Stub stub(connection.channel());
  const auto reader = (stub.*method)(&context, request);
  absl::Status status;
  for (Response response; reader->Read(&response);) {
    if (status.ok()) status = receive(std::exchange(response, {}));
    if (!status.ok()) context.TryCancel();
  }
  status.Update(connection.Explain(reader->Finish(), context));
  return status;
}

// Fails only for a cause on this side. If the server ends the call, its status says why.
absl::Status WriteUpload(const std::string& scene, const std::vector<UploadFile>& files,
                         const std::function<absl::Status(double)>& progress,
                         grpc::ClientWriter<v1::UploadSceneRequest>& writer) {
  uint64_t total = 0;
  for (const UploadFile& file : files) total += file.bytes;
  uint64_t sent = 0;
  v1::UploadSceneRequest part;
  part.set_scene(scene);
  if (!writer.Write(part)) return absl::OkStatus();
  for (const UploadFile& file : files) {
    AFAR_ASSIGN_OR_RETURN(const auto source, OpenFile::Open(file.source));
    part.set_path(file.name);
    if (!writer.Write(part)) return absl::OkStatus();
    for (uint64_t first = 0; first < source->size(); first += kUploadPiece) {
      std::string& data = *part.mutable_data();
      data.resize(std::min(kUploadPiece, source->size() - first));
      AFAR_RETURN_IF_ERROR(source->Read(first, std::span<char>(data)));
      if (!writer.Write(part)) return absl::OkStatus();
      sent += data.size();
      if (!progress) continue;
      AFAR_RETURN_IF_ERROR(
          progress(static_cast<double>(sent) / static_cast<double>(std::max(sent, total))));
    }
  }
  writer.WritesDone();
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<Client> Client::Connect(const std::string& address, const ClientOptions& options) {
  AFAR_ASSIGN_OR_RETURN(auto connection, Connection::Open(address, options));
  return Client(std::move(connection));
}

absl::StatusOr<v1::DescribeServerResponse> Client::DescribeServer() const {
  return Call(*connection_, &RenderStub::DescribeServer, v1::DescribeServerRequest());
}

absl::StatusOr<v1::DescribeSettingsResponse> Client::DescribeSettings() const {
  return Call(*connection_, &RenderStub::DescribeSettings, v1::DescribeSettingsRequest());
}

absl::StatusOr<v1::DescribeActivityResponse> Client::DescribeActivity() const {
  return Call(*connection_, &RenderStub::DescribeActivity, v1::DescribeActivityRequest());
}

absl::StatusOr<v1::ListScenesResponse> Client::ListScenes() const {
  return Call(*connection_, &RenderStub::ListScenes, v1::ListScenesRequest());
}

absl::StatusOr<v1::DescribeSceneResponse> Client::DescribeScene(const std::string& name,
                                                                bool with_objects) const {
  v1::DescribeSceneRequest request;
  request.set_scene(name);
  request.set_with_objects(with_objects);
  return Call(*connection_, &RenderStub::DescribeScene, request);
}

absl::StatusOr<v1::RenderStillResponse> Client::RenderStill(
    const v1::RenderStillRequest& request) const {
  return Call(*connection_, &RenderStub::RenderStill, request);
}

absl::Status Client::RenderBatch(
    const v1::RenderBatchRequest& request,
    absl::FunctionRef<absl::Status(v1::RenderBatchResponse)> receive) const {
  return CallAndRead(*connection_, &RenderStub::RenderBatch, request, receive);
}

absl::StatusOr<v1::RenderThumbnailResponse> Client::RenderThumbnail(
    const v1::RenderThumbnailRequest& request) const {
  return Call(*connection_, &RenderStub::RenderThumbnail, request);
}

absl::StatusOr<v1::PickResponse> Client::Pick(const v1::PickRequest& request) const {
  return Call(*connection_, &RenderStub::Pick, request);
}

absl::StatusOr<VideoStream> Client::OpenStream(const v1::OpenStream& request) const {
  return VideoStream::Open(connection_, request);
}

absl::StatusOr<v1::UploadSceneResponse> Client::Upload(
    const std::string& scene, const std::vector<UploadFile>& files,
    const std::function<absl::Status(double fraction)>& progress) const {
  grpc::ClientContext context;
  connection_->Prepare(context);
  LibraryStub stub(connection_->channel());
  v1::UploadSceneResponse response;
  const auto writer = stub.UploadScene(&context, &response);
  absl::Status status = WriteUpload(scene, files, progress, *writer);
  // Otherwise the server would keep half an upload.
  if (!status.ok()) context.TryCancel();
  status.Update(connection_->Explain(writer->Finish(), context));
  if (!status.ok()) return status;
  return response;
}

absl::StatusOr<v1::SceneInfo> Client::Compile(
    const v1::CompileSceneRequest& request,
    const std::function<absl::Status(const v1::CompileSceneResponse&)>& progress) const {
  std::optional<v1::SceneInfo> scene;
  const auto receive = [&](const v1::CompileSceneResponse& news) {
    if (!news.has_compiled()) return progress ? progress(news) : absl::OkStatus();
    scene = news.compiled();
    return absl::OkStatus();
  };
  AFAR_RETURN_IF_ERROR(CallAndRead(*connection_, &LibraryStub::CompileScene, request, receive));
  if (!scene) return absl::InternalError("the server ended the compile without a scene");
  return *std::move(scene);
}

absl::Status Client::CancelCompile(const std::string& scene) const {
  v1::CancelCompileRequest request;
  request.set_scene(scene);
  return Call(*connection_, &LibraryStub::CancelCompile, request).status();
}

absl::Status Client::DeleteScene(const std::string& scene) const {
  v1::DeleteSceneRequest request;
  request.set_scene(scene);
  return Call(*connection_, &LibraryStub::DeleteScene, request).status();
}

}  // namespace afar
