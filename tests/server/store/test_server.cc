#include "tests/server/store/test_server.h"

#include <grpcpp/grpcpp.h>

#include <mutex>

#include "afar/v1/library.grpc.pb.h"
#include "common/retry_hint.h"
#include "renderer/pipeline/scene.h"
#include "tests/server/worker/compiles.h"
#include "tests/support/status_matchers.h"

namespace afar {
namespace {

absl::Status FromGrpc(const grpc::Status& status, const grpc::ClientContext& context) {
  absl::Status result(static_cast<absl::StatusCode>(status.error_code()), status.error_message());
  const auto& trailers = context.GetServerTrailingMetadata();
  const auto hint = trailers.find(kRetryHintTrailer);
  if (hint == trailers.end()) return result;
  const std::string wait(hint->second.data(), hint->second.size());
  return WithRetryHint(result, std::chrono::milliseconds(std::stoi(wait)));
}

class GrpcUpload final : public UploadCall {
 public:
  explicit GrpcUpload(v1::LibraryService::Stub& stub)
      : writer_(stub.UploadScene(&context_, &response_)) {}
  ~GrpcUpload() override { context_.TryCancel(); }

  bool Send(const v1::UploadSceneRequest& piece) override { return writer_->Write(piece); }
  absl::Status AwaitEnd() override { return FromGrpc(writer_->Finish(), context_); }
  absl::StatusOr<v1::UploadSceneResponse> Finish() override {
    writer_->WritesDone();
    AFAR_RETURN_IF_ERROR(AwaitEnd());
    return response_;
  }

 private:
  grpc::ClientContext context_;
  v1::UploadSceneResponse response_;
  std::unique_ptr<grpc::ClientWriter<v1::UploadSceneRequest>> writer_;
};

class GrpcCompile final : public CompileCall {
 public:
  GrpcCompile(v1::LibraryService::Stub& stub, const v1::CompileSceneRequest& request)
      : reader_(stub.CompileScene(&context_, request)) {}
  ~GrpcCompile() override { context_.TryCancel(); }

  bool Read() override {
    v1::CompileSceneResponse next;
    if (!reader_->Read(&next)) return false;
    news.push_back(next);
    return true;
  }

  absl::StatusOr<v1::SceneInfo> Finish() override {
    while (Read()) continue;
    AFAR_RETURN_IF_ERROR(FromGrpc(reader_->Finish(), context_));
    if (news.empty() || !news.back().has_compiled())
      return absl::UnknownError("no scene came last");
    return news.back().compiled();
  }

 private:
  grpc::ClientContext context_;
  std::unique_ptr<grpc::ClientReader<v1::CompileSceneResponse>> reader_;
};

}  // namespace

LibraryHooks LenientHooks(const std::filesystem::path& store) {
  return {
      .admit = [](const auto& /*call*/, const auto& /*scene*/) { return absl::OkStatus(); },
      .may_publish = [](const auto& /*scene*/) { return absl::OkStatus(); },
      .refresh =
          [store](const auto& scene) { return Scene::Peek(store / (scene + ".afar"), scene); },
  };
}

struct TestServer::State {
  std::mutex mutex;
  std::vector<std::string> conclusions;
  std::unique_ptr<grpc::Service> service;
  std::unique_ptr<grpc::Server> server;
};

TestServer::TestServer(StoreOptions options, LibraryHooks hooks)
    : state_(std::make_unique<State>()) {
  hooks.conclude = [this](grpc::ServerContextBase& call, const char* method,
                          const absl::Status& status) {
    if (const auto wait = RetryHint(status)) {
      call.AddTrailingMetadata(kRetryHintTrailer, absl::StrCat(wait->count()));
    }
    const std::lock_guard lock(state_->mutex);
    state_->conclusions.push_back(
        absl::StrCat(method, " ", absl::StatusCodeToString(status.code())));
    return grpc::Status(static_cast<grpc::StatusCode>(status.code()),
                        std::string(status.message()));
  };
  state_->service = Must(MakeLibraryService(std::move(options), std::move(hooks)));
  int port = 0;
  grpc::ServerBuilder builder;
  builder.AddListeningPort("127.0.0.1:0", grpc::InsecureServerCredentials(), &port);
  builder.RegisterService(state_->service.get());
  state_->server = builder.BuildAndStart();
  address_ = absl::StrCat("127.0.0.1:", port);
}

TestServer::~TestServer() { state_->server->Shutdown(std::chrono::system_clock::now()); }

std::vector<std::string> TestServer::Conclusions() const {
  const std::lock_guard lock(state_->mutex);
  return state_->conclusions;
}

bool UploadCall::SendName(const std::string& scene) {
  v1::UploadSceneRequest piece;
  piece.set_scene(scene);
  return Send(piece);
}

bool UploadCall::SendFile(const std::string& path, const std::string& bytes) {
  constexpr size_t kPieceBytes = 50'000;
  v1::UploadSceneRequest piece;
  piece.set_path(path);
  bool is_open = Send(piece);
  for (size_t at = 0; is_open && at < bytes.size(); at += kPieceBytes) {
    piece.set_data(bytes.substr(at, kPieceBytes));
    is_open = Send(piece);
  }
  return is_open;
}

void CompileCall::AwaitWork() {
  while (Read()) {
    if (news.back().progress().stage() != "starting") return;
  }
  throw std::runtime_error("the compile ended: " + Finish().status().ToString());
}

struct TestClient::Stub {
  std::unique_ptr<v1::LibraryService::Stub> library;
};

TestClient::TestClient(const std::string& address) {
  grpc::ChannelArguments arguments;
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  arguments.SetInt(GRPC_ARG_USE_LOCAL_SUBCHANNEL_POOL, 1);
  stub_ = std::make_unique<Stub>(Stub{v1::LibraryService::NewStub(
      grpc::CreateCustomChannel(address, grpc::InsecureChannelCredentials(), arguments))});
}

TestClient::~TestClient() = default;

std::unique_ptr<UploadCall> TestClient::StartUpload() const {
  return std::make_unique<GrpcUpload>(*stub_->library);
}

absl::StatusOr<v1::UploadSceneResponse> TestClient::Upload(const std::string& scene,
                                                           const Files& files) const {
  const std::unique_ptr<UploadCall> call = StartUpload();
  bool is_open = call->SendName(scene);
  for (const auto& [path, bytes] : files) is_open = is_open && call->SendFile(path, bytes);
  return call->Finish();
}

std::unique_ptr<CompileCall> TestClient::StartCompile(const std::string& scene,
                                                      const v1::Recipe& recipe,
                                                      const std::string& main_file) const {
  v1::CompileSceneRequest request;
  request.set_scene(scene);
  request.set_main_file(main_file);
  *request.mutable_recipe() = recipe;
  return std::make_unique<GrpcCompile>(*stub_->library, request);
}

absl::StatusOr<v1::SceneInfo> TestClient::Compile(const std::string& scene) const {
  return StartCompile(scene, QuickRecipe())->Finish();
}

absl::Status TestClient::Cancel(const std::string& scene) const {
  grpc::ClientContext context;
  v1::CancelCompileRequest request;
  v1::CancelCompileResponse response;
  request.set_scene(scene);
  return FromGrpc(stub_->library->CancelCompile(&context, request, &response), context);
}

absl::Status TestClient::Delete(const std::string& scene) const {
  grpc::ClientContext context;
  v1::DeleteSceneRequest request;
  v1::DeleteSceneResponse response;
  request.set_scene(scene);
  return FromGrpc(stub_->library->DeleteScene(&context, request, &response), context);
}

}  // namespace afar
