#include "server/encode/encoder_set.h"

#include <absl/strings/str_cat.h>
#include <absl/strings/str_join.h>

#include <algorithm>
#include <optional>

#include "server/encode/codec_names.h"
#include "server/encode/encoder_trials.h"

namespace afar {
namespace {

// Best first.
std::vector<EncoderKind> KindsFor(BackendKind backend) {
  using enum EncoderKind;
  if (backend == BackendKind::kCuda) return {kNvenc, kSoftware};
  if (backend == BackendKind::kEgl) return {kNvenc, kVaapi, kSoftware};
  return {kSoftware};
}

}  // namespace

absl::StatusOr<EncoderSet> EncoderSet::Try(const Backend& backend,
                                           const std::vector<v1::Codec>& wanted) {
  EncoderSet set;
  EncoderTrials trials(backend);
  for (const v1::Codec codec : kAllCodecs) {
    if (!wanted.empty() && std::ranges::count(wanted, codec) == 0) continue;
    std::vector<std::string> failures;
    std::optional<EncoderDevice> passed;
    for (const EncoderKind kind : KindsFor(backend.kind)) {
      const EncoderTraits* traits = FindEncoder(codec, kind);
      if (traits == nullptr) continue;
      absl::StatusOr<EncoderDevice> device = trials.Try(codec, kind);
      if (device.ok()) {
        passed = *std::move(device);
        break;
      }
      failures.push_back(absl::StrCat(traits->name, ": ", device.status().message()));
    }
    if (!passed || (passed->kind == EncoderKind::kSoftware && !failures.empty())) {
      set.warnings_.push_back(
          absl::StrCat(CodecName(codec), passed ? " is encoded in software: " : " is not offered: ",
                       absl::StrJoin(failures, "; ")));
      set.fell_back_ |= passed && codec == v1::CODEC_H264;
    }
    if (passed) set.devices_.push_back(*std::move(passed));
  }
  if (set.devices_.empty()) {
    return absl::UnavailableError(absl::StrCat(
        "no video encoder works: ", set.warnings_.empty() ? "no known codec was asked for"
                                                          : absl::StrJoin(set.warnings_, "; ")));
  }
  return set;
}

std::vector<v1::Codec> EncoderSet::codecs() const {
  std::vector<v1::Codec> codecs;
  codecs.reserve(devices_.size());
  for (const EncoderDevice& device : devices_) codecs.push_back(device.codec);
  return codecs;
}

absl::StatusOr<EncoderDevice> EncoderSet::Negotiate(const v1::OpenStream& open) const {
  std::vector<int> asked(open.codecs().begin(), open.codecs().end());
  if (asked.empty()) asked.push_back(v1::CODEC_H264);
  for (const int codec : asked) {
    for (const EncoderDevice& device : devices_) {
      if (device.codec == codec) return device;
    }
  }
  const std::string offered = absl::StrJoin(
      codecs(), ", ", [](std::string* text, v1::Codec codec) { text->append(CodecName(codec)); });
  return absl::UnimplementedError(
      absl::StrCat("the server encodes only ", offered, ", which the client did not list"));
}

const char* EncoderSet::main_encoder() const {
  return devices_.empty() ? "none" : EncoderName(devices_.front());
}

}  // namespace afar
