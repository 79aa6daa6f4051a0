#pragma once

#include <absl/status/statusor.h>

#include <chrono>
#include <filesystem>
#include <functional>
#include <memory>
#include <string>

#include "afar/v1/scene.pb.h"
#include "server/worker/compile_process.h"

namespace grpc {
class ServerContextBase;
class Service;
class Status;
}  // namespace grpc

namespace afar {

struct StoreOptions {
  std::filesystem::path folder;  // Empty for no store: calls fail with FAILED_PRECONDITION.
  uint64_t max_upload_bytes = uint64_t{4} << 30U;  // As sent, and also once unpacked.
  CompilerOptions compiler;
  // An upload that sends nothing for this long is ended, as is a compile whose caller reads
  // nothing.
  std::chrono::milliseconds max_stall = std::chrono::seconds(30);
};

// What the service needs of the server around it. They are called on the calls' threads.
struct LibraryHooks {
  // Checks token, role and rate. An upload asks with "" before it reads, and again with its name.
  std::function<absl::Status(const grpc::ServerContextBase& call, const std::string& scene)> admit;
  // Counts and logs a call's end, and adds the retry trailer. The call returns its result.
  std::function<grpc::Status(grpc::ServerContextBase& call, const char* method,
                             const absl::Status& status)>
      conclude;
  // Fails if a scene from outside the store has that name.
  std::function<absl::Status(const std::string& scene)> may_publish;
  // Makes this replica see the store now. It blocks. NOT_FOUND is right after a delete.
  std::function<absl::StatusOr<v1::SceneInfo>(const std::string& scene)> refresh;
};

// afar.v1.LibraryService, on gRPC's synchronous API. Every handler returns soon after its call is
// cancelled. Makes the store's folder if it is missing, and fails if it cannot be written.
absl::StatusOr<std::unique_ptr<grpc::Service>> MakeLibraryService(StoreOptions options,
                                                                  LibraryHooks hooks);

}  // namespace afar
