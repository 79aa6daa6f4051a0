#include "server/service/store_hooks.h"

#include <grpcpp/support/status.h>

#include "common/status.h"
#include "common/text.h"
#include "server/service/call_guard.h"
#include "server/service/service_context.h"

namespace afar {

LibraryHooks StoreHooks(ServiceContext& context, const std::filesystem::path& store) {
  LibraryHooks hooks;
  hooks.admit = [&context](const grpc::ServerContextBase& call,
                           const std::string& scene) -> absl::Status {
    AFAR_ASSIGN_OR_RETURN(const Caller caller, Admit(context, call));
    if (!caller.is_admin) return absl::PermissionDeniedError("this needs an admin's token");
    if (scene.empty() || caller.MaySee(Printable(scene))) return absl::OkStatus();
    return absl::PermissionDeniedError(absl::StrCat("the token is not for ", Quoted(scene)));
  };
  hooks.conclude = [&context](grpc::ServerContextBase& call, const char* method,
                              const absl::Status& status) {
    return Conclude(context, call, method, status);
  };
  hooks.may_publish = [&context, store](const std::string& scene) {
    const std::optional<std::filesystem::path> file = context.scenes->FileOf(Printable(scene));
    std::error_code error;
    if (!file || std::filesystem::equivalent(file->parent_path(), store, error)) {
      return absl::OkStatus();
    }
    return absl::AlreadyExistsError(
        absl::StrCat("a scene from outside the store is named ", Quoted(scene)));
  };
  hooks.refresh = [&context](const std::string& scene) {
    return context.scenes->Refresh(Printable(scene));
  };
  return hooks;
}

}  // namespace afar
