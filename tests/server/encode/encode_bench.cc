// encode_bench FILE: the cost and size of each codec's frames, for a clip of raw 1280x720 NV12
// pictures at 30 a second, before and after a cut from 10 to 0.8 Mbit/s. See docs/codecs.md.

#include <absl/strings/str_format.h>
#include <absl/types/span.h>

#include <algorithm>
#include <ctime>
#include <fstream>
#include <iostream>

#include "common/status.h"
#include "renderer/device/cpu_device.h"
#include "renderer/post/nv12_picture.h"
#include "server/encode/codec_names.h"
#include "server/encode/encoder_set.h"
#include "server/encode/stream_encoder.h"

namespace afar {
namespace {

double ProcessMilliseconds() { return 1e3 * static_cast<double>(std::clock()) / CLOCKS_PER_SEC; }

absl::StatusOr<std::vector<Nv12Picture>> ReadClip(const char* path, Device& device) {
  std::ifstream file(path, std::ios::binary);
  std::vector<Nv12Picture> clip;
  while (true) {
    Nv12Picture picture = {.width = 1280, .height = 720, .stride = 1280, .device = &device};
    std::vector<uint32_t> words(picture.bytes() / sizeof(uint32_t));
    if (!file.read(reinterpret_cast<char*>(words.data()),
                   static_cast<std::streamsize>(picture.bytes()))) {
      break;
    }
    AFAR_ASSIGN_OR_RETURN(picture.words, DeviceArray<uint32_t>::Copy(device, SpanOf(words)));
    clip.push_back(std::move(picture));
  }
  if (clip.size() < 2) return absl::InvalidArgumentError("the clip needs two pictures or more");
  return clip;
}

absl::Status Measure(StreamEncoder& encoder, absl::Span<const Nv12Picture> clip, uint64_t bitrate) {
  const double start = ProcessMilliseconds();
  size_t total = 0;
  size_t largest = 0;
  for (const Nv12Picture& picture : clip) {
    AFAR_ASSIGN_OR_RETURN(const EncodedFrame frame, encoder.Encode(picture, bitrate, {}));
    total += frame.data.size();
    largest = std::max(largest, frame.data.size());
  }
  const auto frames = static_cast<double>(clip.size());
  std::cout << absl::StrFormat(" | %5.1f ms a frame, %5.2f Mbit/s, largest %3.0f ms",
                               (ProcessMilliseconds() - start) / frames, 8e-6 * total * 30 / frames,
                               8e3 * largest / bitrate);
  return absl::OkStatus();
}

absl::Status Run(const char* path) {
  const Backend backend = {.device = MakeCpuDevice()};
  const double start = ProcessMilliseconds();
  AFAR_ASSIGN_OR_RETURN(const EncoderSet set, EncoderSet::Try(backend));
  std::cout << absl::StrFormat("trial: %.1f ms\n", ProcessMilliseconds() - start);
  AFAR_ASSIGN_OR_RETURN(const std::vector<Nv12Picture> clip, ReadClip(path, *backend.device));
  const absl::Span<const Nv12Picture> all = clip;
  for (const v1::Codec codec : set.codecs()) {
    StreamEncoder encoder({.codec = codec}, {});
    std::cout << absl::StrFormat("%-4s", CodecName(codec));
    AFAR_RETURN_IF_ERROR(Measure(encoder, all.first(all.size() / 2), 10'000'000));
    AFAR_RETURN_IF_ERROR(Measure(encoder, all.subspan(all.size() / 2), 800'000));
    std::cout << "\n";
  }
  return absl::OkStatus();
}

}  // namespace
}  // namespace afar

int main(int argc, char** argv) {
  const absl::Status status =
      argc == 2 ? afar::Run(argv[1]) : absl::InvalidArgumentError("usage: encode_bench FILE.nv12");
  if (!status.ok()) std::cerr << status.message() << "\n";
  return status.ok() ? 0 : 1;
}
