#include "server/service/call_guard.h"

#include <grpcpp/server_context.h>

#include "common/retry_hint.h"
#include "common/status.h"
#include "server/runtime/log.h"
#include "server/service/service_context.h"

namespace afar {
namespace {

std::string MetadataOf(const grpc::ServerContextBase& call, const char* key) {
  const auto found = call.client_metadata().find(key);
  if (found == call.client_metadata().end()) return "";
  return {found->second.data(), found->second.size()};
}

// Refusals are counted, and not logged by default: anyone could fill the log with them.
LogLevel LevelOf(const absl::Status& status, std::string_view method) {
  if (absl::IsInternal(status)) return LogLevel::kError;
  const bool changes_scenes =
      method == "UploadScene" || method == "CompileScene" || method == "DeleteScene";
  const bool refused = absl::IsUnauthenticated(status) || absl::IsPermissionDenied(status);
  return changes_scenes && !refused ? LogLevel::kInfo : LogLevel::kDebug;
}

}  // namespace

absl::StatusOr<Caller> Identify(ServiceContext& context, const grpc::ServerContextBase& call) {
  return context.gatekeeper->Identify({.authorization = MetadataOf(call, "authorization"),
                                       .anonymous = MetadataOf(call, "afar-anonymous")});
}

absl::StatusOr<Caller> Admit(ServiceContext& context, const grpc::ServerContextBase& call) {
  AFAR_ASSIGN_OR_RETURN(Caller caller, Identify(context, call));
  AFAR_RETURN_IF_ERROR(context.gatekeeper->Throttle(caller));
  return caller;
}

grpc::Status Conclude(ServiceContext& context, grpc::ServerContextBase& call, const char* method,
                      const absl::Status& status) {
  context.metrics.CountCall(method, status.code());
  if (absl::IsInternal(status)) context.had_fault = true;
  const absl::StatusOr<Caller> caller = Identify(context, call);
  Log(LevelOf(status, method), "call ended",
      {{"method", method},
       {"caller", caller.ok() ? caller->name : ""},
       {"peer", call.peer()},
       {"code", absl::StatusCodeToString(status.code())},
       {"error", status}});
  if (const auto wait = RetryHint(status)) {
    call.AddTrailingMetadata(kRetryHintTrailer, absl::StrCat(wait->count()));
  }
  // The two libraries number their codes alike.
  return {static_cast<grpc::StatusCode>(status.code()), std::string(status.message())};
}

}  // namespace afar
