#include "tests/client/sample_video.h"

#include <absl/strings/str_split.h>

#include <map>

#include "common/file.h"
#include "tests/support/process.h"
#include "tests/support/status_matchers.h"

namespace afar {

std::vector<v1::VideoFrame> OrangeVideo(v1::Codec codec, int width, int height, int frames) {
  const std::map<v1::Codec, std::string> encoders = {
      {v1::CODEC_H264, "libx264 -tune zerolatency -bsf:v dump_extra"},
      {v1::CODEC_HEVC, "libx265 -tune zerolatency -bsf:v dump_extra"},
      {v1::CODEC_VP9, "libvpx-vp9 -lag-in-frames 0"},
      {v1::CODEC_AV1, "libaom-av1 -usage realtime -cpu-used 8 -lag-in-frames 0 -crf 10"},
      {v1::CODEC_JPEG, "mjpeg -q:v 2"}};
  const bool is_jpeg = codec == v1::CODEC_JPEG;
  const TemporaryFolder folder;
  // Segments this short put each packet in a file of its own.
  std::vector<std::string> words = absl::StrSplit(
      absl::StrCat("ffmpeg -f lavfi -i color=0xc83c1e:", width, "x", height,
                   ",format=rgb24 -frames:v ", frames, " -vf scale=out_color_matrix=",
                   is_jpeg ? "bt601 -pix_fmt yuvj420p" : "bt709 -pix_fmt yuv420p", " -c:v ",
                   encoders.at(codec), " -map 0 -f segment -segment_format rawvideo",
                   " -segment_time 0.001 -break_non_keyframes 1"),
      ' ');
  words.push_back(folder / "%d.bin");
  const Outcome made = RunProcess(words);
  if (made.exit_code != 0) throw std::runtime_error(made.err);
  std::vector<v1::VideoFrame> video(frames);
  for (int i = 0; i < frames; ++i) {
    video[i].set_data(Must(ReadFile(folder / absl::StrCat(i, ".bin"))));
    video[i].set_keyframe(i == 0 || is_jpeg);
    video[i].mutable_size()->set_width(width);
    video[i].mutable_size()->set_height(height);
  }
  return video;
}

}  // namespace afar
