#pragma once

#include <absl/status/statusor.h>

#include <cstdint>
#include <filesystem>
#include <memory>
#include <string>

#include "afar/v1/service.pb.h"

struct AVFormatContext;

namespace afar {

class AtomicFile;

// Stores a stream's frames in an MP4 file as they are, at a constant rate. The file appears
// only when Finish() succeeds. Errors name it. For one thread at a time.
class Mp4Writer {
 public:
  static absl::StatusOr<Mp4Writer> Create(const std::filesystem::path& path,
                                          uint32_t frames_per_second,
                                          v1::Codec codec = v1::CODEC_H264);

  Mp4Writer(Mp4Writer&&) noexcept;
  ~Mp4Writer();

  // The first frame must be a keyframe, and the rest must have its size. An odd side is stored one
  // pixel longer, since 4:2:0 video has only even ones.
  absl::Status Append(const v1::VideoFrame& frame);

  // Needs at least one frame. The writer is of no use afterwards.
  absl::Status Finish();

 private:
  struct MuxerDeleter {
    void operator()(AVFormatContext* muxer) const;
  };

  Mp4Writer(const std::filesystem::path& path, AtomicFile file, int frames_per_second,
            v1::Codec codec);

  absl::Status Start(const v1::VideoFrame& first);
  absl::Status Write(const v1::VideoFrame& frame);
  absl::Status End();

  std::string name_;  // For messages.
  std::unique_ptr<AtomicFile> file_;
  int frames_per_second_;
  v1::Codec codec_;
  std::unique_ptr<AVFormatContext, MuxerDeleter> muxer_;  // Null before the first frame.
  v1::Size size_;
  int64_t frame_count_ = 0;
};

}  // namespace afar
