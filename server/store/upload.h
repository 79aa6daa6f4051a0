#pragma once

#include <absl/status/statusor.h>

#include <filesystem>
#include <memory>
#include <string>

#include "afar/v1/library.pb.h"
#include "server/store/staged_files.h"
#include "server/store/store.h"

namespace afar {

// Takes the pieces of an upload that follow its name. Nothing changes unless Commit() succeeds.
class Upload {
 public:
  // `claim` must outlive it.
  static absl::StatusOr<std::unique_ptr<Upload>> Begin(SceneClaim& claim, uint64_t max_bytes,
                                                       Cancelled cancelled);

  absl::Status Add(const v1::UploadSceneRequest& piece);
  // Brings it all to the disk, and describes it.
  absl::StatusOr<v1::UploadSceneResponse> Finish();
  // After Finish(), puts it in place of the earlier upload.
  absl::Status Commit() { return claim_.ReplaceUpload(folder_); }

 private:
  Upload(SceneClaim& claim, const std::filesystem::path& work, uint64_t max_bytes,
         Cancelled cancelled);

  absl::Status BeginFile(const std::string& path);
  absl::Status Append(const std::string& bytes);
  absl::Status EndArchive();

  SceneClaim& claim_;
  const std::filesystem::path folder_;
  const std::filesystem::path spool_path_;
  const uint64_t max_bytes_;
  const Cancelled cancelled_;
  StagedFiles files_;
  std::string path_;  // Of the file that is arriving.
  Descriptor spool_;  // Open while that is an archive: a zip is read from its end.
  uint64_t received_bytes_ = 0;
};

}  // namespace afar
