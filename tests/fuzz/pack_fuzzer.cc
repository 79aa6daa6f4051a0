// Opens a pack, and draws a small picture in each mode that it holds.
//
// Random edits would stop at the checksums. So most mutations take a pack apart, change one section
// or the manifest, and sign it again.

#include <sanitizer/asan_interface.h>
#include <sys/mman.h>
#include <tbb/global_control.h>
#include <unistd.h>

#include <cstdlib>
#include <cstring>
#include <random>

#include "afar/v1/pack.pb.h"
#include "renderer/pack/pack_header.h"
#include "renderer/pipeline/renderer.h"
#include "renderer/pipeline/scene_parts.h"

extern "C" size_t LLVMFuzzerMutate(char* data, size_t size, size_t max_size);

namespace afar {
namespace {

// ASan knows nothing of the sections within one mapping. So an unused section, which is poisoned,
// follows each real one.
constexpr std::string_view kGuardPrefix = "guard/";
constexpr size_t kGuardBytes = 64;

// Gives each array its own allocation, and runs one lane: ASan does not see into gathers.
class CheckedDevice final : public Device {
 public:
  std::string Description() const override { return "checked"; }
  bool SharesHostMemory() const override { return false; }
  absl::StatusOr<void*> Allocate(size_t bytes) override {
    void* memory = nullptr;
    if (bytes > kMaxBytes || posix_memalign(&memory, 64, bytes) != 0) {
      return absl::ResourceExhaustedError("the device is full");
    }
    return memory;
  }
  void Free(void* memory) override { std::free(memory); }
  absl::Status CopyToDevice(void* to, const void* from, size_t bytes) override {
    std::memcpy(to, from, bytes);
    return absl::OkStatus();
  }
  absl::Status CopyToHost(void* to, const void* from, size_t bytes) override {
    return CopyToDevice(to, from, bytes);
  }
  absl::Status Run(const KernelCode& code, const void* kernel, uint32_t count) override {
    code.one_lane(kernel, 0, count);
    return absl::OkStatus();
  }
  absl::Status Finish() override { return absl::OkStatus(); }

 private:
  static constexpr size_t kMaxBytes = size_t{64} << 20U;
};

// The path of a file in memory with these bytes, until the next call.
std::string PathOf(std::string_view bytes) {
  static const int file = memfd_create("pack", 0);
  const auto size = static_cast<ssize_t>(bytes.size());
  if (pwrite(file, bytes.data(), bytes.size(), 0) != size || ftruncate(file, size) != 0)
    std::abort();
  return "/proc/self/fd/" + std::to_string(file);
}

// Empty if its name has a zero byte, which no reader can ask for.
Span<const char> Contents(Pack& pack, const v1::PackSection& section) {
  if (section.name().find('\0') != std::string::npos) return {};
  return pack.Read<char>({section.name().c_str(), section.version()}).value();
}

// Poisons the guard sections, and the padding before them, while it lives.
class Guards {
 public:
  explicit Guards(Pack& pack) {
    const auto& sections = pack.manifest().sections();
    for (int i = 1; i < sections.size(); ++i) {
      if (!sections[i].name().starts_with(kGuardPrefix) ||
          Contents(pack, sections[i]).size != kGuardBytes)
        continue;
      const size_t padding =
          sections[i].offset() - sections[i - 1].offset() - sections[i - 1].size();
      poisoned_.push_back({Contents(pack, sections[i]).data - padding, padding + kGuardBytes});
      ASAN_POISON_MEMORY_REGION(poisoned_.back().data, poisoned_.back().size);
    }
  }
  ~Guards() {
    for (const Span<const char> bytes : poisoned_)
      ASAN_UNPOISON_MEMORY_REGION(bytes.data, bytes.size);
  }

 private:
  std::vector<Span<const char>> poisoned_;
};

void Draw(const std::shared_ptr<const Scene>& scene) {
  const Guards guards(*scene->parts().pack);
  Renderer renderer(scene);
  for (const v1::Mode mode : {v1::MODE_MESH, v1::MODE_VOXEL, v1::MODE_BAKED, v1::MODE_REFERENCE}) {
    v1::View view;
    view.set_mode(mode);
    view.mutable_size()->set_width(8);
    view.mutable_size()->set_height(mode == v1::MODE_REFERENCE ? 4 : 8);
    view.mutable_settings()->mutable_voxel()->set_lod_pixels(0);
    view.set_time_seconds(mode == v1::MODE_MESH ? 0.5 : 0);
    if (mode == v1::MODE_BAKED) (*view.mutable_parameters())["sun"] = 0.8;
    if (mode == v1::MODE_MESH && scene->info().cameras_size() > 0) {
      view.mutable_camera()->set_name(scene->info().cameras(0).name());
    }
    // A refusal is fine; only a crash or a hang is a finding.
    if (renderer.SetView(view).ok()) renderer.RenderFrame().IgnoreError();
  }
}

void OpenAndDraw(std::string_view bytes) {
  static const tbb::global_control one_thread(tbb::global_control::max_allowed_parallelism, 1);
  static const auto backend =
      std::make_shared<const Backend>(Backend{.device = std::make_unique<CheckedDevice>()});
  const std::string path = PathOf(bytes);
  Scene::Peek(path, "fuzzed").IgnoreError();
  // Scene::Open() gives no chance to place guards, so the loaders first run by themselves.
  if (absl::StatusOr<std::unique_ptr<Pack>> pack = Pack::Open(path); pack.ok()) {
    const Guards guards(**pack);
    if (!SceneParts::Load(*std::move(pack), *backend).ok()) return;
  } else {
    return;
  }
  if (const auto scene = Scene::Open(path, "fuzzed", backend); scene.ok()) Draw(*scene);
}

// Half of the time the size stays, since few sections load at any other.
void MutateBytes(std::string& bytes, std::minstd_rand& random) {
  const size_t size = bytes.size();
  if (size >= 4 && random() % 2 == 0) {
    const size_t first = random() % (size / 4) * 4;
    const size_t length = std::min<size_t>(size - first, size_t{4} << random() % 3);
    LLVMFuzzerMutate(bytes.data() + first, length, length);
    return;
  }
  bytes.resize(size + 64);
  bytes.resize(LLVMFuzzerMutate(bytes.data(), size, bytes.size()));
}

void MutateManifest(v1::PackManifest& manifest, std::minstd_rand& random) {
  std::string bytes = manifest.SerializeAsString();
  MutateBytes(bytes, random);
  if (v1::PackManifest changed; changed.ParseFromString(bytes)) manifest = changed;
}

void Pad(std::string& bytes) { bytes.resize(AlignInPack(bytes.size())); }

std::string MutateAndSign(Pack& pack, std::minstd_rand& random) {
  std::vector<v1::PackSection> sections;
  std::vector<size_t> filled;
  for (const v1::PackSection& section : pack.manifest().sections()) {
    if (section.name().starts_with(kGuardPrefix)) continue;
    if (section.size() > 0 || random() % 16 == 0) filled.push_back(sections.size());
    sections.push_back(section);
  }
  v1::PackManifest manifest = pack.manifest();
  manifest.clear_sections();
  const bool in_manifest = filled.empty() || random() % 8 == 0;
  const size_t target = in_manifest ? sections.size() : filled[random() % filled.size()];
  if (in_manifest) MutateManifest(manifest, random);

  std::string data;
  const auto append = [&](v1::PackSection entry, const std::string& bytes) {
    entry.set_offset(data.size());
    entry.set_size(bytes.size());
    entry.set_checksum(PackChecksum(bytes.data(), bytes.size()));
    *manifest.add_sections() = std::move(entry);
    Pad(data += bytes);
  };
  for (size_t i = 0; i < sections.size(); ++i) {
    const Span<const char> stored = Contents(pack, sections[i]);
    std::string bytes(stored.begin(), stored.end());
    if (i == target) MutateBytes(bytes, random);
    append(sections[i], bytes);
    v1::PackSection guard;
    guard.set_name(std::string(kGuardPrefix) + std::to_string(i));
    append(guard, std::string(kGuardBytes, '\0'));
  }

  std::string listing = manifest.SerializeAsString();
  // Now and then the list of sections itself is what lies.
  if (random() % 32 == 0) MutateBytes(listing, random);
  PackHeader header = {
      .format_version = kPackFormatVersion,
      .manifest_bytes = static_cast<uint32_t>(listing.size()),
      .file_bytes = AlignInPack(sizeof(PackHeader) + listing.size()) + data.size(),
      .manifest_checksum = PackChecksum(listing.data(), listing.size()),
  };
  kPackMagic.copy(header.magic, sizeof(header.magic));
  std::string file = std::string(reinterpret_cast<const char*>(&header), sizeof(header)) + listing;
  Pad(file);
  return file + data;
}

}  // namespace
}  // namespace afar

extern "C" int LLVMFuzzerTestOneInput(const char* data, size_t size) {
  // Protobuf would log every string that is not UTF-8.
  const google::protobuf::LogSilencer quiet;
  afar::OpenAndDraw({data, size});
  return 0;
}

extern "C" size_t LLVMFuzzerCustomMutator(char* data, size_t size, size_t max_size, unsigned seed) {
  const google::protobuf::LogSilencer quiet;
  std::minstd_rand random(seed);
  const auto pack = afar::Pack::Open(afar::PathOf({data, size}));
  if (!pack.ok() || random() % 32 == 0) return LLVMFuzzerMutate(data, size, max_size);
  const std::string changed = afar::MutateAndSign(**pack, random);
  return changed.size() > max_size ? size : changed.copy(data, max_size);
}
