#pragma once

#include <absl/status/status.h>

#include <string>

#include "server/store/disk.h"
#include "server/store/staged_files.h"
#include "server/worker/descriptor.h"

namespace afar {

// Whether it ends in .zip, .tar, .tar.gz or .tgz, in any case.
bool IsArchiveName(const std::string& path);

// Adds the plain files of a zip, tar or gzipped tar to `files`, in the folder of `path`, which is
// the archive's own within the upload. A link or a device is an error. Errors start with `path`.
absl::Status Unpack(const Descriptor& file, const std::string& path, StagedFiles& files,
                    const Cancelled& cancelled);

}  // namespace afar
