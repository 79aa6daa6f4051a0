#include "client/upload_files.h"

#include <algorithm>
#include <map>

#include "common/file.h"
#include "common/status.h"
#include "common/text.h"
#include "common/text_file.h"

namespace afar {
namespace {

namespace fs = std::filesystem;

absl::Status Refusal(const fs::path& path, const std::string& why) {
  return absl::InvalidArgumentError(absl::StrCat(Printable(path.string()), ": ", why));
}

class Lister {
 public:
  // `name` is the path within the upload; empty for one that the caller gave.
  absl::Status Add(const fs::path& path, const fs::path& name) {
    std::error_code error;
    const fs::file_status status = fs::status(path, error);
    if (error) return FileError(path, "read", error.value());
    if (fs::is_directory(status)) return AddFolder(path, name);
    if (!fs::is_regular_file(status)) return Refusal(path, "it is neither a file nor a folder");
    const uint64_t bytes = fs::file_size(path, error);
    if (error) return FileError(path, "read", error.value());
    return AddFile({path, (name.empty() ? path.filename() : name).generic_string(), bytes});
  }

  std::vector<UploadFile> files;

 private:
  absl::Status AddFile(UploadFile file) {
    if (ToUtf8(file.name) != file.name) return Refusal(file.source, "its name is not UTF-8");
    if (const auto [other, is_new] = sources_.emplace(file.name, file.source); !is_new) {
      return Refusal(file.source, absl::StrCat("it would take the name ", Quoted(file.name),
                                               " from ", Printable(other->second.string())));
    }
    files.push_back(std::move(file));
    return absl::OkStatus();
  }

  absl::Status AddFolder(const fs::path& folder, const fs::path& name) {
    std::error_code error;
    for (const fs::path& outer : open_folders_) {
      if (fs::equivalent(outer, folder, error)) {
        return Refusal(folder, "it links to a folder that holds it");
      }
    }
    std::vector<fs::path> entries;
    for (fs::directory_iterator entry(folder, error); !error && entry != fs::directory_iterator();
         entry.increment(error)) {
      if (!entry->path().filename().string().starts_with('.')) entries.push_back(entry->path());
    }
    if (error) return FileError(folder, "read", error.value());
    std::sort(entries.begin(), entries.end());
    open_folders_.push_back(folder);
    for (const fs::path& entry : entries) AFAR_RETURN_IF_ERROR(Add(entry, name / entry.filename()));
    open_folders_.pop_back();
    return absl::OkStatus();
  }

  std::map<std::string, fs::path> sources_;  // By name.
  std::vector<fs::path> open_folders_;
};

}  // namespace

absl::StatusOr<std::vector<UploadFile>> ListUploadFiles(const std::vector<fs::path>& paths) {
  if (paths.empty()) return absl::InvalidArgumentError("there is no file to upload");
  Lister lister;
  for (const fs::path& path : paths) AFAR_RETURN_IF_ERROR(lister.Add(path, {}));
  if (lister.files.empty()) return Refusal(paths.front(), "it holds no file to upload");
  return std::move(lister.files);
}

}  // namespace afar
