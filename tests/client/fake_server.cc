#include "tests/client/fake_server.h"

#include <grpcpp/security/server_credentials.h>
#include <grpcpp/server.h>
#include <grpcpp/server_builder.h>

#include <mutex>
#include <thread>

#include "afar/v1/library.grpc.pb.h"
#include "afar/v1/service.grpc.pb.h"
#include "common/retry_hint.h"
#include "common/status.h"
#include "tests/client/sample_video.h"

namespace afar {
namespace {

using Context = grpc::ServerContext;
using Duplex = grpc::ServerReaderWriter<v1::StreamResponse, v1::StreamRequest>;

const v1::VideoFrame& Keyframe() {
  static const v1::VideoFrame frame = OrangeVideo(v1::CODEC_H264, 48, 32, 1).front();
  return frame;
}

class GrpcStream final : public FakeStream {
 public:
  GrpcStream(Context& context, Duplex& duplex) : context_(context), duplex_(duplex) {}

  std::optional<v1::StreamRequest> Read() override {
    v1::StreamRequest message;
    if (!duplex_.Read(&message)) return std::nullopt;
    return message;
  }
  void Write(const v1::StreamResponse& response) override { duplex_.Write(response); }
  void Cut() override { context_.TryCancel(); }

 private:
  Context& context_;
  Duplex& duplex_;
};

struct Shared {
  // Runs `work` if the call has the token.
  grpc::Status Answer(Context* context, const std::function<absl::Status()>& work) const {
    const auto sent = context->client_metadata().find("authorization");
    const bool has_token =
        sent != context->client_metadata().end() &&
        std::string(sent->second.data(), sent->second.size()) == "Bearer " + token;
    const absl::Status status =
        token.empty() || has_token ? work() : absl::UnauthenticatedError("a token is needed");
    if (const auto hint = RetryHint(status)) {
      context->AddTrailingMetadata(kRetryHintTrailer, std::to_string(hint->count()));
    }
    return {static_cast<grpc::StatusCode>(status.code()), std::string(status.message())};
  }

  FakeServer::Script script;
  std::string token;
  std::mutex mutex;
  FakeLog log;
};

class Render final : public v1::RenderService::Service {
 public:
  explicit Render(Shared& shared) : shared_(shared) {}

  grpc::Status DescribeServer(Context* context, const v1::DescribeServerRequest* /*request*/,
                              v1::DescribeServerResponse* response) override {
    response->set_instance("fake");
    return shared_.Answer(context, absl::OkStatus);
  }

  grpc::Status ListScenes(Context* context, const v1::ListScenesRequest* /*request*/,
                          v1::ListScenesResponse* /*response*/) override {
    return shared_.Answer(context, absl::OkStatus);
  }

  // Always overloaded.
  grpc::Status RenderStill(Context* context, const v1::RenderStillRequest* /*request*/,
                           v1::RenderStillResponse* /*response*/) override {
    return shared_.Answer(context, [] {
      return WithRetryHint(absl::ResourceExhaustedError("busy"), std::chrono::milliseconds(1234));
    });
  }

  grpc::Status Stream(Context* context, Duplex* duplex) override {
    return shared_.Answer(context, [&] {
      GrpcStream stream(*context, *duplex);
      const std::optional<v1::StreamRequest> first = stream.Read();
      if (!first || !first->has_open()) return absl::FailedPreconditionError("open comes first");
      stream.request = first->open();
      {
        const std::lock_guard lock(shared_.mutex);
        stream.number = static_cast<int>(shared_.log.streams.size());
        shared_.log.streams.push_back(
            {context->peer(), stream.request, std::chrono::steady_clock::now()});
      }
      return shared_.script(stream);
    });
  }

 private:
  Shared& shared_;
};

class Library final : public v1::LibraryService::Service {
 public:
  explicit Library(Shared& shared) : shared_(shared) {}

  grpc::Status UploadScene(Context* context, grpc::ServerReader<v1::UploadSceneRequest>* reader,
                           v1::UploadSceneResponse* response) override {
    return shared_.Answer(context, [&] {
      std::string scene;
      std::string path;
      std::map<std::string, std::string> files;
      for (v1::UploadSceneRequest part; reader->Read(&part);) {
        if (part.has_scene()) scene = part.scene();
        if (part.has_path()) path = part.path();
        if (!part.has_scene()) files[path] += part.data();
        response->set_bytes(response->bytes() + part.data().size());
      }
      response->set_files(static_cast<uint32_t>(files.size()));
      const std::lock_guard lock(shared_.mutex);
      shared_.log.uploads[scene] = files;
      return absl::OkStatus();
    });
  }

  // The scene "endless" compiles until the call is cancelled.
  grpc::Status CompileScene(Context* context, const v1::CompileSceneRequest* request,
                            grpc::ServerWriter<v1::CompileSceneResponse>* writer) override {
    return shared_.Answer(context, [&] {
      v1::CompileSceneResponse news;
      news.mutable_progress()->set_stage("mesh");
      writer->Write(news);
      if (request->scene() == "endless") Eventually([&] { return context->IsCancelled(); });
      const std::lock_guard lock(shared_.mutex);
      shared_.log.compile = *request;
      if (context->IsCancelled()) shared_.log.cancelled.push_back(request->scene());
      news.set_warning("no \x1btexture");
      writer->Write(news);
      news.mutable_compiled()->set_name(request->scene());
      writer->Write(news);
      return absl::OkStatus();
    });
  }

  grpc::Status CancelCompile(Context* context, const v1::CancelCompileRequest* request,
                             v1::CancelCompileResponse* /*response*/) override {
    return shared_.Answer(context, [&] {
      const std::lock_guard lock(shared_.mutex);
      shared_.log.cancelled.push_back(request->scene());
      return absl::OkStatus();
    });
  }

  grpc::Status DeleteScene(Context* context, const v1::DeleteSceneRequest* request,
                           v1::DeleteSceneResponse* /*response*/) override {
    return shared_.Answer(context, [&] {
      const std::lock_guard lock(shared_.mutex);
      return shared_.log.uploads.erase(request->scene()) > 0 ? absl::OkStatus()
                                                             : absl::NotFoundError("no such scene");
    });
  }

 private:
  Shared& shared_;
};

}  // namespace

void FakeStream::Open(const std::string& instance) {
  v1::StreamResponse response;
  v1::StreamOpened& opened = *response.mutable_opened();
  opened.set_codec(v1::CODEC_H264);
  opened.set_instance(instance.empty() ? absl::StrCat(number) : instance);
  opened.mutable_scene()->set_name("only");
  opened.mutable_scene()->mutable_default_view()->mutable_camera()->mutable_eye()->set_z(5);
  Write(response);
}

void FakeStream::SendFrame(uint64_t view_number, uint32_t view_width) {
  v1::StreamResponse response;
  v1::VideoFrame& frame = *response.mutable_frame() = Keyframe();
  frame.set_frame_number(++frames_);
  frame.set_view_number(view_number);
  *frame.mutable_view_size() = frame.size();
  frame.mutable_view_size()->set_width(view_width);
  Write(response);
}

std::optional<v1::ViewUpdate> FakeStream::ReadView() {
  while (const std::optional<v1::StreamRequest> message = Read()) {
    if (message->has_view()) return message->view();
  }
  return std::nullopt;
}

absl::Status FakeStream::AnswerViews() {
  while (const std::optional<v1::ViewUpdate> view = ReadView()) SendFrame(view->view_number());
  return absl::OkStatus();
}

absl::Status FakeStream::ReadToEnd() {
  while (Read()) {
  }
  return absl::OkStatus();
}

struct FakeServer::Parts {
  Shared shared;
  Render render{shared};
  Library library{shared};
  std::unique_ptr<grpc::Server> server;
};

FakeServer::FakeServer(Script script, const Options& options) : parts_(std::make_unique<Parts>()) {
  if (script) Keyframe();  // It takes a while, which no stream should see.
  parts_->shared.script = std::move(script);
  parts_->shared.token = options.token;
  grpc::SslServerCredentialsOptions tls;
  tls.pem_key_cert_pairs.push_back({options.key, options.certificate});
  grpc::ServerBuilder builder;
  int port = 0;
  builder.AddListeningPort(
      options.address,
      options.key.empty() ? grpc::InsecureServerCredentials() : grpc::SslServerCredentials(tls),
      &port);
  builder.RegisterService(&parts_->render).RegisterService(&parts_->library);
  parts_->server = builder.BuildAndStart();
  if (port == 0) throw std::runtime_error("cannot listen on " + options.address);
  address_ = absl::StrCat("127.0.0.1:", port);
}

FakeServer::~FakeServer() { parts_->server->Shutdown(std::chrono::system_clock::now()); }

FakeLog FakeServer::log() const {
  const std::lock_guard lock(parts_->shared.mutex);
  return parts_->shared.log;
}

bool Eventually(const std::function<bool()>& condition) {
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::minutes(1);
  while (!condition()) {
    if (std::chrono::steady_clock::now() > deadline) return false;
    std::this_thread::sleep_for(std::chrono::milliseconds(2));
  }
  return true;
}

}  // namespace afar
