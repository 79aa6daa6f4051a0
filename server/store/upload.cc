#include "server/store/upload.h"

#include <fcntl.h>
#include <sys/stat.h>

#include "common/status.h"
#include "server/store/names.h"
#include "server/store/scene_files.h"
#include "server/store/unpack.h"

namespace afar {

absl::StatusOr<std::unique_ptr<Upload>> Upload::Begin(SceneClaim& claim, uint64_t max_bytes,
                                                      Cancelled cancelled) {
  AFAR_ASSIGN_OR_RETURN(const std::filesystem::path work, claim.MakeWorkFolder());
  std::unique_ptr<Upload> upload(new Upload(claim, work, max_bytes, std::move(cancelled)));
  if (mkdir(upload->folder_.c_str(), 0777) != 0) return StoreError("make a folder", errno);
  return upload;
}

Upload::Upload(SceneClaim& claim, const std::filesystem::path& work, uint64_t max_bytes,
               Cancelled cancelled)
    : claim_(claim),
      folder_(work / "files"),
      spool_path_(work / "archive"),
      max_bytes_(max_bytes),
      cancelled_(std::move(cancelled)),
      files_(folder_, max_bytes) {}

absl::Status Upload::Add(const v1::UploadSceneRequest& piece) {
  if (piece.has_path()) return BeginFile(piece.path());
  if (piece.has_data()) return Append(piece.data());
  return absl::InvalidArgumentError(
      "after the scene's name, each message of an upload must hold a path or data");
}

absl::Status Upload::BeginFile(const std::string& path) {
  AFAR_RETURN_IF_ERROR(EndArchive());
  AFAR_ASSIGN_OR_RETURN(path_, CleanUploadPath(path));
  if (!IsArchiveName(path)) return files_.Begin(path);
  spool_ = Descriptor(open(spool_path_.c_str(), O_RDWR | O_CREAT | O_TRUNC | O_CLOEXEC, 0666));
  return spool_.is_open() ? absl::OkStatus() : StoreError("write a file", errno);
}

absl::Status Upload::Append(const std::string& bytes) {
  if (path_.empty()) return absl::InvalidArgumentError("an upload's data must follow a path");
  if (bytes.size() > max_bytes_ - received_bytes_) return UploadTooLarge(max_bytes_);
  received_bytes_ += bytes.size();
  if (!spool_.is_open()) return files_.Append(bytes);
  return spool_.WriteAll(bytes) ? absl::OkStatus() : StoreError("write a file", errno);
}

absl::Status Upload::EndArchive() {
  const Descriptor archive = std::move(spool_);
  return archive.is_open() ? Unpack(archive, path_, files_, cancelled_) : absl::OkStatus();
}

absl::StatusOr<v1::UploadSceneResponse> Upload::Finish() {
  AFAR_RETURN_IF_ERROR(EndArchive());
  AFAR_RETURN_IF_ERROR(files_.Finish(cancelled_));
  AFAR_ASSIGN_OR_RETURN(const std::vector<std::string> scene_files,
                        FindSceneFiles(folder_, claim_.scene()));
  v1::UploadSceneResponse response;
  response.set_files(files_.files());
  response.set_bytes(files_.bytes());
  response.mutable_scene_files()->Assign(scene_files.begin(), scene_files.end());
  return response;
}

}  // namespace afar
