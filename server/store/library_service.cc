#include "server/store/library_service.h"

#include <absl/cleanup/cleanup.h>
#include <absl/strings/str_replace.h>
#include <grpc/grpc.h>
#include <spdlog/spdlog.h>

#include <atomic>

#include "afar/v1/library.grpc.pb.h"
#include "common/retry_hint.h"
#include "common/status.h"
#include "common/text.h"
#include "server/store/compile_upload.h"
#include "server/store/names.h"
#include "server/store/news_relay.h"
#include "server/store/stall_guard.h"
#include "server/store/store.h"
#include "server/store/upload.h"
#include "server/worker/sandbox.h"

namespace afar {
namespace {

namespace fs = std::filesystem;
using UploadStream = grpc::ServerReaderWriter<v1::UploadSceneResponse, v1::UploadSceneRequest>;
using NewsWriter = grpc::ServerWriter<v1::CompileSceneResponse>;

constexpr int kUploadMethod = 0;  // Its place in library.proto.
constexpr int kMaxUploads = 4;
constexpr auto kUploadRetryWait = std::chrono::seconds(2);
constexpr auto kCompileRetryWait = std::chrono::seconds(5);
constexpr auto kProgressRepeat = std::chrono::seconds(2);

Cancelled CancellationOf(const grpc::ServerContext& call) {
  return [&call] { return call.IsCancelled(); };
}

// Unlike TryCancel(), it tells the caller why.
std::function<void()> EndAsStalled(grpc::ServerContext& call, const char* why) {
  return [&call, why] {
    grpc_call_cancel_with_status(call.c_call(), GRPC_STATUS_DEADLINE_EXCEEDED, why, nullptr);
  };
}

// An upload's messages. gRPC's Read() is false at their end, but also for a call that broke off and
// for a message that does not parse, and taking those for the end would store half an upload.
class Pieces {
 public:
  Pieces(grpc::ServerContext& call, UploadStream& stream, std::chrono::milliseconds max_stall)
      : call_(call), stream_(stream), guard_(max_stall, EndAsStalled(call, kStalled)) {}

  // Null at their end. Valid until the next call.
  absl::StatusOr<const v1::UploadSceneRequest*> Next() {
    piece_.set_scene(kUntouched);
    if (guard_.Run([this] { return stream_.Read(&piece_); })) return &piece_;
    if (guard_.HasInterrupted()) return absl::DeadlineExceededError(kStalled);
    if (piece_.scene() != kUntouched) {
      return absl::InvalidArgumentError("a message is garbled, or its text is not UTF-8");
    }
    // IsCancelled() lags behind Read(), but the transport knows at once of a lost call.
    if (grpc_call_failed_before_recv_message(call_.c_call()) != 0) return BrokeOff();
    return nullptr;
  }

  // Only its success proves that the upload is whole: gRPC may have ended the call itself, as for
  // too large a message. The caller heeds the response only if the status is OK too.
  absl::Status Answer(const v1::UploadSceneResponse& response) {
    return guard_.Run([&] { return stream_.Write(response); }) ? absl::OkStatus() : BrokeOff();
  }

 private:
  static absl::Status BrokeOff() { return absl::CancelledError("the upload broke off"); }

  static constexpr char kStalled[] = "the upload has sent nothing for too long";
  static constexpr char kUntouched[] = "/";  // Parsing clears it, even if it fails.

  grpc::ServerContext& call_;
  UploadStream& stream_;
  StallGuard guard_;
  v1::UploadSceneRequest piece_;
};

class LibraryService final : public v1::LibraryService::Service {
 public:
  LibraryService(StoreOptions options, LibraryHooks hooks, std::unique_ptr<const Store> store)
      : options_(std::move(options)), hooks_(std::move(hooks)), store_(std::move(store)) {
    // The same on the wire as the generated handler, whose answer comes too late to tell anything.
    using Handler = grpc::internal::BidiStreamingHandler<LibraryService, v1::UploadSceneRequest,
                                                         v1::UploadSceneResponse>;
    MarkMethodStreamed(kUploadMethod, new Handler(&LibraryService::HandleUpload, this));
  }

  grpc::Status HandleUpload(grpc::ServerContext* call, UploadStream* stream) {
    return hooks_.conclude(*call, "UploadScene", Receive(*call, *stream));
  }

  grpc::Status CompileScene(grpc::ServerContext* call, const v1::CompileSceneRequest* request,
                            NewsWriter* writer) override {
    return hooks_.conclude(*call, "CompileScene", Compile(*call, *request, *writer));
  }

  grpc::Status CancelCompile(grpc::ServerContext* call, const v1::CancelCompileRequest* request,
                             v1::CancelCompileResponse* /*response*/) override {
    absl::Status status = Admit(*call, request->scene());
    if (status.ok()) status = store_->CancelCompile(request->scene(), CancellationOf(*call));
    return hooks_.conclude(*call, "CancelCompile", status);
  }

  grpc::Status DeleteScene(grpc::ServerContext* call, const v1::DeleteSceneRequest* request,
                           v1::DeleteSceneResponse* /*response*/) override {
    return hooks_.conclude(*call, "DeleteScene", Delete(*call, request->scene()));
  }

 private:
  absl::Status AdmitCaller(const grpc::ServerContext& call, const std::string& scene) const {
    AFAR_RETURN_IF_ERROR(hooks_.admit(call, scene));
    if (store_ != nullptr) return absl::OkStatus();
    return absl::FailedPreconditionError("this server has no store; start it with --store FOLDER");
  }

  absl::Status Admit(const grpc::ServerContext& call, const std::string& scene) const {
    AFAR_RETURN_IF_ERROR(AdmitCaller(call, scene));
    return CheckSceneName(scene);
  }

  absl::Status Receive(grpc::ServerContext& call, UploadStream& stream) {
    AFAR_RETURN_IF_ERROR(AdmitCaller(call, ""));
    const absl::Cleanup leave = [this] { --uploads_; };
    if (++uploads_ > kMaxUploads) {
      return WithRetryHint(absl::ResourceExhaustedError(absl::StrCat(
                               "the server is taking ", kMaxUploads, " uploads already")),
                           kUploadRetryWait);
    }
    Pieces pieces(call, stream, options_.max_stall);
    AFAR_ASSIGN_OR_RETURN(const v1::UploadSceneRequest* piece, pieces.Next());
    if (piece == nullptr || !piece->has_scene()) {
      return absl::InvalidArgumentError("an upload must start with the scene's name");
    }
    AFAR_RETURN_IF_ERROR(Admit(call, piece->scene()));
    AFAR_RETURN_IF_ERROR(hooks_.may_publish(piece->scene()));
    const Cancelled cancelled = CancellationOf(call);
    AFAR_ASSIGN_OR_RETURN(const auto claim, store_->Claim(piece->scene(), cancelled));
    AFAR_ASSIGN_OR_RETURN(const auto upload,
                          Upload::Begin(*claim, options_.max_upload_bytes, cancelled));
    while (true) {
      AFAR_ASSIGN_OR_RETURN(piece, pieces.Next());
      if (piece == nullptr) break;
      AFAR_RETURN_IF_ERROR(upload->Add(*piece));
    }
    AFAR_ASSIGN_OR_RETURN(const v1::UploadSceneResponse response, upload->Finish());
    AFAR_RETURN_IF_ERROR(pieces.Answer(response));
    return upload->Commit();
  }

  absl::Status Compile(grpc::ServerContext& call, const v1::CompileSceneRequest& request,
                       NewsWriter& writer) {
    AFAR_RETURN_IF_ERROR(Admit(call, request.scene()));
    AFAR_RETURN_IF_ERROR(hooks_.may_publish(request.scene()));
    StallGuard guard(options_.max_stall, EndAsStalled(call, "the caller reads no news"));
    // A write fails only once the call has ended, which the compile finds out by itself.
    const auto send = [&](const v1::CompileSceneResponse& news) {
      guard.Run([&] { return writer.Write(news); });
    };
    v1::CompileSceneResponse last;
    {
      NewsRelay relay(send, kProgressRepeat);
      AFAR_RETURN_IF_ERROR(Publish(request, relay, CancellationOf(call)));
      relay.Report("loading", 0);
      absl::StatusOr<v1::SceneInfo> info = Refresh(request.scene());
      AFAR_RETURN_IF_ERROR(
          WithSubject("the pack is stored, but this replica cannot serve it", info.status()));
      *last.mutable_compiled() = *std::move(info);
    }
    send(last);
    return absl::OkStatus();
  }

  absl::Status Publish(const v1::CompileSceneRequest& request, Progress& progress,
                       const Cancelled& cancelled) {
    AFAR_ASSIGN_OR_RETURN(const auto claim, store_->Claim(request.scene(), cancelled));
    if (is_compiling_.exchange(true)) {
      return WithRetryHint(absl::ResourceExhaustedError("the server is compiling another scene"),
                           kCompileRetryWait);
    }
    // Before the claim ends, so that a compile can follow straight on a cancel.
    const absl::Cleanup leave = [this] { is_compiling_ = false; };
    AFAR_ASSIGN_OR_RETURN(const fs::path pack,
                          CompileUpload(*claim, request, options_.compiler, progress, cancelled));
    // An hour may have passed since it was last asked.
    AFAR_RETURN_IF_ERROR(hooks_.may_publish(request.scene()));
    return claim->ReplacePack(pack);
  }

  absl::Status Delete(const grpc::ServerContext& call, const std::string& scene) const {
    AFAR_RETURN_IF_ERROR(Admit(call, scene));
    AFAR_ASSIGN_OR_RETURN(const auto claim, store_->Claim(scene, CancellationOf(call)));
    AFAR_ASSIGN_OR_RETURN(const bool existed, claim->Delete());
    if (!existed) {
      AFAR_RETURN_IF_ERROR(hooks_.may_publish(scene));  // It explains a scene that is served.
      return absl::NotFoundError(absl::StrCat("the store has no scene ", Quoted(scene)));
    }
    const absl::Status seen = Refresh(scene).status();
    return absl::IsNotFound(seen) ? absl::OkStatus() : seen;
  }

  // The library's errors name a pack by its path, in one spelling or another.
  absl::StatusOr<v1::SceneInfo> Refresh(const std::string& scene) const {
    absl::StatusOr<v1::SceneInfo> info = hooks_.refresh(scene);
    if (info.ok()) return info;
    const std::string name = Store::PackName(scene);
    const fs::path given = options_.folder / name;
    std::error_code error;
    return absl::Status(
        info.status().code(),
        absl::StrReplaceAll(info.status().message(),
                            {{Printable(given.string()), name},
                             {Printable(fs::absolute(given, error).string()), name},
                             {Printable(fs::weakly_canonical(given, error).string()), name}}));
  }

  const StoreOptions options_;
  const LibraryHooks hooks_;
  const std::unique_ptr<const Store> store_;  // Null if there is none.
  std::atomic<int> uploads_ = 0;
  std::atomic<bool> is_compiling_ = false;
};

}  // namespace

absl::StatusOr<std::unique_ptr<grpc::Service>> MakeLibraryService(StoreOptions options,
                                                                  LibraryHooks hooks) {
  std::unique_ptr<const Store> store;
  if (!options.folder.empty()) {
    AFAR_ASSIGN_OR_RETURN(Store opened, Store::Open(options.folder));
    store = std::make_unique<Store>(std::move(opened));
    if (!HasLandlock()) {
      spdlog::warn("the kernel offers no Landlock, so only the compiler's checks confine uploads");
    }
  }
  return std::make_unique<LibraryService>(std::move(options), std::move(hooks), std::move(store));
}

}  // namespace afar
