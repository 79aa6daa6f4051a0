#pragma once

#include <absl/status/statusor.h>

#include <filesystem>

#include "afar/v1/library.pb.h"
#include "server/store/store.h"
#include "server/worker/compile_process.h"

namespace afar {

// Compiles the claimed scene's upload in a child that is fenced in it. Returns the checked pack, in
// a work folder. No message holds a path of the server's.
absl::StatusOr<std::filesystem::path> CompileUpload(SceneClaim& claim,
                                                    const v1::CompileSceneRequest& request,
                                                    const CompilerOptions& compiler,
                                                    Progress& progress, const Cancelled& cancelled);

}  // namespace afar
