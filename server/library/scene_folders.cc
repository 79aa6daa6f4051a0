#include "server/library/scene_folders.h"

#include <algorithm>
#include <utility>

#include "common/file.h"
#include "common/status.h"
#include "common/text.h"
#include "renderer/import/import.h"
#include "renderer/pack/pack.h"
#include "server/runtime/log.h"

namespace afar {

namespace fs = std::filesystem;

absl::StatusOr<std::vector<fs::path>> ScenesIn(const fs::path& folder) {
  std::set<fs::path> packs;
  std::set<fs::path> pack_stems;
  std::set<fs::path> found;
  std::error_code error;
  for (fs::directory_iterator it(folder, error); it != fs::directory_iterator();
       it.increment(error)) {
    const fs::path& path = it->path();
    if (path.filename().string().starts_with('.') || !it->is_regular_file(error)) continue;
    if (IsPackFile(path)) {
      packs.insert(path);
      pack_stems.insert(path.stem());
    } else if (IsSceneFile(path) && !IsUndescribedVolume(path)) {
      found.insert(path);
    }
  }
  if (error) return FileError(folder, "read", error.value());
  std::erase_if(found, [&](const fs::path& path) {
    return pack_stems.contains(path.stem()) ||
           (path.extension() == ".raw" &&
            fs::exists(fs::path(path).replace_extension(".nhdr"), error));
  });
  found.merge(packs);
  return std::vector<fs::path>(found.begin(), found.end());
}

absl::StatusOr<SceneFolders> SceneFolders::Open(const std::vector<fs::path>& paths) {
  SceneFolders folders;
  for (const fs::path& path : paths) {
    std::error_code error;
    const fs::file_status status = fs::status(path, error);
    if (error) return FileError(path, "open", error.value());
    const auto is_same = [&](const Source& source) {
      return fs::is_directory(status) && fs::equivalent(source.path, path, error);
    };
    if (std::ranges::none_of(folders.sources_, is_same)) {
      folders.sources_.push_back({path, fs::is_directory(status), {path}});
    }
  }
  std::set<std::string> faults;
  folders.settled_ = folders.last_seen_ = folders.Look(faults);
  if (!faults.empty()) return absl::InvalidArgumentError(*faults.begin());
  return folders;
}

SceneFolders::Files SceneFolders::Look(std::set<std::string>& faults) {
  Files files;
  for (Source& source : sources_) {
    bool readable = true;
    if (source.is_folder) {
      absl::StatusOr<std::vector<fs::path>> listing = ScenesIn(source.path);
      readable = listing.ok();
      if (!readable) faults.emplace(listing.status().message());
      if (readable) source.files = *std::move(listing);
    }
    for (const fs::path& path : source.files) {
      const std::string name = Printable(path.stem().string());
      const auto known = settled_.find(name);
      const bool is_known = known != settled_.end() && known->second.path == path;
      const SceneFile file = is_known && !readable ? known->second  //
                                                   : SceneFile{path, FileVersion::Of(path)};
      if (file.version == FileVersion()) continue;
      const auto [earlier, is_first] = files.emplace(name, file);
      if (is_first) continue;
      // The one that is being served keeps the name.
      const fs::path hidden = is_known ? std::exchange(earlier->second, file).path : path;
      faults.insert(absl::StrCat(Printable(hidden.string()), ": another scene is named ",
                                 Quoted(name), " too"));
    }
  }
  return files;
}

void SceneFolders::Poll(const std::string& urgent) {
  std::set<std::string> faults;
  Files seen = Look(faults);
  for (const std::string& fault : faults) {
    if (!logged_faults_.contains(fault)) Log(LogLevel::kWarn, "cannot serve", {{"error", fault}});
  }
  logged_faults_ = std::move(faults);

  for (const auto& [name, file] : seen) {
    const auto before = last_seen_.find(name);
    if (name == urgent || (before != last_seen_.end() && before->second == file)) {
      settled_[name] = file;
    }
  }
  std::erase_if(settled_, [&](const auto& entry) {
    return !seen.contains(entry.first) &&
           (entry.first == urgent || !last_seen_.contains(entry.first));
  });
  last_seen_ = std::move(seen);
}

}  // namespace afar
