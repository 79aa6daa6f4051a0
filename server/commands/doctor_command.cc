#include <absl/strings/str_format.h>
#include <absl/strings/str_join.h>

#include <iostream>

#include "common/status.h"
#include "common/text.h"
#include "server/commands/commands.h"
#include "server/doctor/diagnosis.h"
#include "server/encode/codec_names.h"
#include "server/encode/encoder_set.h"
#include "server/encode/encoder_trials.h"
#include "server/library/pack_cache.h"

namespace afar {
namespace {

constexpr std::pair<BackendKind, const char*> kBackendNeeds[] = {
    {BackendKind::kCuda, "an NVIDIA GPU with its driver, and a build of Afar made with nvcc"},
    {BackendKind::kEgl, "libegl1, and a driver with OpenGL 4.5 such as libgl1-mesa-dri"},
    {BackendKind::kCpu, "nothing"},
};

struct EncoderFamily {
  EncoderKind kind;
  const char* name;
  const char* needs;
};

constexpr EncoderFamily kEncoderFamilies[] = {
    {EncoderKind::kNvenc, "NVENC", "an NVIDIA GPU with its driver and libnvidia-encode1"},
    {EncoderKind::kVaapi, "VA-API",
     "access to /dev/dri, and mesa-va-drivers or intel-media-va-driver"},
    {EncoderKind::kSoftware, "software", "an FFmpeg such as Debian's libavcodec59"},
};

void PrintTrial(const char* name, const absl::Status& status, const std::string& description,
                const char* needs) {
  if (status.ok()) {
    std::cout << absl::StrFormat("  %-11s works: %s\n", name, Printable(description));
  } else {
    std::cout << absl::StrFormat("  %-11s %s\n  %-11s it needs %s\n", name,
                                 Printable(std::string(status.message())), "", needs);
  }
}

// A line for each encoder that has a device, and one verdict on all those of a missing device.
void PrintEncoders(const Backend& backend) {
  EncoderTrials trials(backend);
  for (const v1::Codec codec : kAllCodecs) {
    for (const EncoderFamily& family : kEncoderFamilies) {
      const EncoderTraits* traits = FindEncoder(codec, family.kind);
      if (traits == nullptr || !trials.Open(family.kind).ok()) continue;
      const absl::Status status = trials.Try(codec, family.kind).status();
      std::cout << absl::StrFormat("  %-11s %-11s %s\n", CodecName(codec), traits->name,
                                   status.ok() ? absl::StrCat("works: ", family.name)
                                               : Printable(std::string(status.message())));
    }
  }
  for (const EncoderFamily& family : kEncoderFamilies) {
    const absl::Status status = trials.Open(family.kind).status();
    if (status.ok()) continue;
    std::vector<std::string> names;
    for (const v1::Codec codec : kAllCodecs) {
      if (const EncoderTraits* traits = FindEncoder(codec, family.kind)) {
        names.emplace_back(traits->name);
      }
    }
    PrintTrial(family.name, WithSubject(absl::StrJoin(names, ", "), status), "", family.needs);
  }
}

// Succeeds if `afar serve` could stream, by any means.
class DoctorCommand final : public Command {
 public:
  void Declare(Arguments& /*arguments*/) override {}

  absl::Status Run() override {
    std::cout << "Back ends\n";
    for (const auto& [kind, needs] : kBackendNeeds) {
      const auto backend = StartBackend(kind);
      PrintTrial(BackendName(kind), backend.status(), backend.ok() ? (*backend)->description : "",
                 needs);
    }
    AFAR_ASSIGN_OR_RETURN(const auto best, StartBackend(BackendKind::kAuto));
    std::cout << "Encoders\n";
    PrintEncoders(*best);
    // After the trials, because the first use of NVIDIA's driver makes its device nodes.
    std::cout << "Drivers\n";
    const std::vector<std::string> findings = Diagnose(Probe(Machine::Real()));
    if (findings.empty()) std::cout << "  No library or device is missing\n";
    for (const std::string& finding : findings) std::cout << "  " << finding << "\n";
    AFAR_ASSIGN_OR_RETURN(const PackCache cache, PackCache::FromEnvironment());
    std::cout << "Compiled scenes are cached in " << Printable(cache.folder().string()) << "\n";
    AFAR_ASSIGN_OR_RETURN(const EncoderSet encoders, EncoderSet::Try(*best));
    std::cout << "By default, Afar renders on " << BackendName(best->kind) << " and encodes with "
              << encoders.main_encoder() << "\n";
    return absl::OkStatus();
  }
};

}  // namespace

std::unique_ptr<Command> MakeDoctorCommand() { return std::make_unique<DoctorCommand>(); }

}  // namespace afar
