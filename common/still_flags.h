#pragma once

#include <absl/status/statusor.h>

#include <filesystem>
#include <string>
#include <vector>

#include "afar/v1/still.pb.h"
#include "common/command_line.h"

namespace afar {

// The flags that ask for stills, in `afar render` and `afar-client still` alike: the view, any
// number of `-o [OUTPUT=]FILE`, and `--path` for a batch.
class StillFlags {
 public:
  void Declare(Arguments& arguments);

  // The views and outputs asked for, with no scene. Fails if the camera path is bad, or if the
  // files could not be written.
  absl::StatusOr<v1::RenderBatchRequest> Request() const;

  // Where a picture goes. In a batch the view's number takes the place of a run of '#' in the name,
  // or else comes before the extension: "a-0007.png".
  std::filesystem::path FileOf(int view, int output) const;

  // Empty unless the views are a batch.
  const std::filesystem::path& camera_path() const { return camera_path_; }

 private:
  absl::Status AddOutput(const std::string& text);

  v1::View view_;
  std::filesystem::path camera_path_;
  std::vector<v1::StillOutput> outputs_;
  std::vector<std::filesystem::path> files_;  // One for each output.
};

}  // namespace afar
