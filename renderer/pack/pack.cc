#include "renderer/pack/pack.h"

#include <absl/cleanup/cleanup.h>
#include <absl/strings/match.h>
#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstring>

#include "afar/v1/pack.pb.h"
#include "common/text.h"
#include "renderer/base/parallel.h"
#include "renderer/pack/pack_header.h"

namespace afar {
namespace {

absl::Status DamagedPack(const std::string& problem) {
  return absl::DataLossError(absl::StrCat("the pack is damaged: ", problem));
}

absl::Status TooNew(const std::string& what) {
  return absl::FailedPreconditionError(
      absl::StrCat("the pack needs a newer Afar, since it has ", what));
}

int OpenForReading(const std::filesystem::path& path) {
  return open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK);
}

absl::StatusOr<size_t> PackSize(int descriptor) {
  struct stat status {};
  if (fstat(descriptor, &status) != 0) return absl::ErrnoToStatus(errno, "cannot read");
  if (!S_ISREG(status.st_mode)) return absl::InvalidArgumentError("not a plain file");
  const auto bytes = static_cast<size_t>(status.st_size);
  if (bytes >= sizeof(PackHeader)) return bytes;
  return absl::DataLossError(bytes == 0 ? "the file is empty" : "too short to be a pack");
}

absl::Status ReadAt(int descriptor, size_t offset, void* to, size_t bytes) {
  for (size_t done = 0; done < bytes;) {
    const ssize_t got = pread(descriptor, static_cast<char*>(to) + done, bytes - done,
                              static_cast<off_t>(offset + done));
    if (got == 0) return absl::DataLossError("the pack was cut short while it was read");
    if (got < 0 && errno != EINTR) return absl::ErrnoToStatus(errno, "cannot read");
    done += static_cast<size_t>(std::max<ssize_t>(got, 0));
  }
  return absl::OkStatus();
}

absl::Status CopyWhole(int descriptor, char* to, size_t bytes) {
  constexpr size_t kPiece = size_t{16} << 20;
  madvise(to, bytes, MADV_HUGEPAGE);  // Only a wish: it saves most page faults.
  std::vector<absl::Status> results((bytes + kPiece - 1) / kPiece);
  ParallelFor(bytes, kPiece, [&](size_t begin, size_t end) {
    results[begin / kPiece] = ReadAt(descriptor, begin, to + begin, end - begin);
  });
  for (const absl::Status& result : results) AFAR_RETURN_IF_ERROR(result);
  return mprotect(to, bytes, PROT_READ) == 0 ? absl::OkStatus()
                                             : absl::ErrnoToStatus(errno, "cannot map");
}

absl::Status CheckHeader(const PackHeader& header, size_t file_bytes) {
  if (std::string_view(header.magic, sizeof(header.magic)) != kPackMagic) {
    return absl::InvalidArgumentError("not an Afar pack");
  }
  if (header.format_version > kPackFormatVersion) {
    return TooNew(absl::StrCat("format version ", header.format_version));
  }
  if (header.format_version == 0) return DamagedPack("its format version is 0");
  if (header.file_bytes != file_bytes) {
    return absl::DataLossError(
        absl::StrCat("the pack is ", header.file_bytes > file_bytes ? "cut short" : "damaged",
                     ": it has ", file_bytes, " bytes, not ", header.file_bytes));
  }
  const bool fits = header.manifest_bytes <= INT32_MAX &&
                    AlignInPack(sizeof(header) + uint64_t{header.manifest_bytes}) <= file_bytes;
  return fits ? absl::OkStatus() : DamagedPack("its manifest fails its checksum");
}

absl::Status ParseManifest(const PackHeader& header, const std::byte* listing,
                           v1::PackManifest& manifest) {
  const bool intact = PackChecksum(listing, header.manifest_bytes) == header.manifest_checksum &&
                      manifest.ParseFromArray(listing, static_cast<int>(header.manifest_bytes));
  return intact ? absl::OkStatus() : DamagedPack("its manifest fails its checksum");
}

}  // namespace

absl::StatusOr<std::unique_ptr<Pack>> Pack::Open(const std::filesystem::path& path,
                                                 PackHolding holding) {
  const int descriptor = OpenForReading(path);
  if (descriptor < 0) return absl::ErrnoToStatus(errno, "cannot open");
  const absl::Cleanup closer = [descriptor] { close(descriptor); };
  AFAR_ASSIGN_OR_RETURN(const size_t bytes, PackSize(descriptor));
  const bool copies = holding == PackHolding::kCopied;
  void* mapping =
      copies ? mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0)
             : mmap(nullptr, bytes, PROT_READ, MAP_PRIVATE | MAP_POPULATE, descriptor, 0);
  if (mapping == MAP_FAILED) return absl::ErrnoToStatus(errno, "cannot map");
  std::unique_ptr<Pack> pack(new Pack({static_cast<const std::byte*>(mapping), bytes}));
  if (copies) AFAR_RETURN_IF_ERROR(CopyWhole(descriptor, static_cast<char*>(mapping), bytes));
  AFAR_RETURN_IF_ERROR(pack->Parse());
  return pack;
}

absl::StatusOr<v1::PackManifest> Pack::ReadManifest(const std::filesystem::path& path) {
  const int descriptor = OpenForReading(path);
  if (descriptor < 0) return absl::ErrnoToStatus(errno, "cannot open");
  const absl::Cleanup closer = [descriptor] { close(descriptor); };
  AFAR_ASSIGN_OR_RETURN(const size_t bytes, PackSize(descriptor));
  PackHeader header;
  AFAR_RETURN_IF_ERROR(ReadAt(descriptor, 0, &header, sizeof(header)));
  AFAR_RETURN_IF_ERROR(CheckHeader(header, bytes));
  std::vector<std::byte> listing(header.manifest_bytes);
  AFAR_RETURN_IF_ERROR(ReadAt(descriptor, sizeof(header), listing.data(), listing.size()));
  v1::PackManifest manifest;
  AFAR_RETURN_IF_ERROR(ParseManifest(header, listing.data(), manifest));
  return manifest;
}

Pack::Pack(Span<const std::byte> file)
    : file_(file), manifest_(std::make_unique<v1::PackManifest>()) {}

Pack::~Pack() { munmap(const_cast<std::byte*>(file_.data), file_.size); }

absl::Status Pack::Parse() {
  PackHeader header;
  std::memcpy(&header, file_.data, sizeof(header));
  AFAR_RETURN_IF_ERROR(CheckHeader(header, file_.size));
  AFAR_RETURN_IF_ERROR(ParseManifest(header, file_.data + sizeof(header), *manifest_));
  AFAR_RETURN_IF_ERROR(IndexSections(sizeof(header) + uint64_t{header.manifest_bytes}));

  std::vector<char> intact(manifest_->sections_size());
  ParallelForEach(intact.size(), [&](size_t index) {
    const v1::PackSection& entry = manifest_->sections(static_cast<int>(index));
    const Span<const std::byte> bytes = sections_.at(entry.name()).bytes;
    intact[index] = PackChecksum(bytes.data, bytes.size) == entry.checksum() ? 1 : 0;
  });
  const auto first_damaged = static_cast<int>(std::ranges::find(intact, 0) - intact.begin());
  if (first_damaged == manifest_->sections_size()) return absl::OkStatus();
  return DamagedPack(absl::StrCat("section ", Quoted(manifest_->sections(first_damaged).name()),
                                  " fails its checksum"));
}

// Sections follow one another with only zeros between, so no byte of the file goes unchecked.
absl::Status Pack::IndexSections(uint64_t manifest_end) {
  const uint64_t data_start = AlignInPack(manifest_end);
  uint64_t end = manifest_end;
  const auto skip_padding = [&] {
    const uint64_t start = std::exchange(end, AlignInPack(end));
    return end <= file_.size && std::all_of(file_.data + start, file_.data + end,
                                            [](std::byte byte) { return byte == std::byte{0}; });
  };
  for (const v1::PackSection& entry : manifest_->sections()) {
    if (!skip_padding() || entry.offset() != end - data_start || entry.size() > file_.size - end ||
        sections_.contains(entry.name())) {
      return DamagedPack(absl::StrCat("section ", Quoted(entry.name()), " is out of place"));
    }
    sections_[entry.name()] = {{file_.data + end, entry.size()}, entry.version(), entry.required()};
    end += entry.size();
  }
  if (!skip_padding() || end != file_.size) return DamagedPack("stray bytes follow its sections");
  return absl::OkStatus();
}

absl::StatusOr<Span<const std::byte>> Pack::ReadBytes(const SectionId& id, size_t element_bytes) {
  const auto found = sections_.find(id.FullName());
  if (found == sections_.end()) return Damaged(id, "is missing");
  Section& section = found->second;
  if (section.version > id.version) {
    return TooNew(absl::StrCat("version ", section.version, " of section ", Quoted(found->first)));
  }
  if (section.version != id.version) return Damaged(id, "has an unknown version");
  if (section.bytes.size % element_bytes != 0) return Damaged(id, "has the wrong size");
  section.must_be_read = false;
  return section.bytes;
}

absl::Status Pack::CheckRequiredSectionsWereRead() const {
  for (const auto& [name, section] : sections_) {
    if (section.must_be_read) return TooNew(absl::StrCat("the required section ", Quoted(name)));
  }
  return absl::OkStatus();
}

absl::Status Pack::Damaged(const SectionId& id, const std::string& problem) {
  return DamagedPack(absl::StrCat("section ", Quoted(id.FullName()), " ", problem));
}

bool IsPackFile(const std::filesystem::path& path) {
  if (absl::EqualsIgnoreCase(path.extension().string(), ".afar")) return true;
  const int descriptor = OpenForReading(path);
  if (descriptor < 0) return false;
  std::string start(kPackMagic.size(), '\0');
  const bool matches = read(descriptor, start.data(), start.size()) > 0 && start == kPackMagic;
  close(descriptor);
  return matches;
}

}  // namespace afar
