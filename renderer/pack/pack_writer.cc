#include "renderer/pack/pack_writer.h"

#include "afar/v1/pack.pb.h"
#include "common/file.h"
#include "common/stable_bytes.h"
#include "common/status.h"
#include "renderer/pack/pack_header.h"

namespace afar {
namespace {

absl::Status AppendAligned(AtomicFile& file, std::string_view bytes) {
  AFAR_RETURN_IF_ERROR(file.Append(bytes));
  return file.Append(std::string(AlignInPack(bytes.size()) - bytes.size(), '\0'));
}

}  // namespace

uint64_t RoomFor(const std::filesystem::path& path) {
  std::error_code error;
  const std::filesystem::space_info space = std::filesystem::space(path.parent_path() / ".", error);
  return error || space.capacity == 0 ? UINT64_MAX : space.available;
}

uint64_t PackWriter::bytes() const {
  uint64_t total = 0;
  for (const Section& section : sections_) total += AlignInPack(section.bytes.size());
  return total;
}

absl::Status PackWriter::Write(const std::filesystem::path& path,
                               v1::PackManifest& manifest) const {
  manifest.clear_sections();
  uint64_t data_bytes = 0;
  for (const Section& section : sections_) {
    v1::PackSection& entry = *manifest.add_sections();
    entry.set_name(section.id.FullName());
    entry.set_version(section.id.version);
    entry.set_required(section.need == Need::kRequired);
    entry.set_offset(data_bytes);
    entry.set_size(section.bytes.size());
    entry.set_checksum(PackChecksum(section.bytes.data(), section.bytes.size()));
    data_bytes += AlignInPack(section.bytes.size());
  }

  const std::string listing = StableBytes(manifest);
  PackHeader header = {
      .format_version = kPackFormatVersion,
      .manifest_bytes = static_cast<uint32_t>(listing.size()),
      .file_bytes = AlignInPack(sizeof(PackHeader) + listing.size()) + data_bytes,
      .manifest_checksum = PackChecksum(listing.data(), listing.size()),
  };
  kPackMagic.copy(header.magic, sizeof(header.magic));

  AFAR_ASSIGN_OR_RETURN(AtomicFile file, AtomicFile::Create(path));
  AFAR_RETURN_IF_ERROR(AppendAligned(
      file, std::string(reinterpret_cast<const char*>(&header), sizeof(header)) + listing));
  for (const Section& section : sections_) {
    AFAR_RETURN_IF_ERROR(AppendAligned(
        file, {reinterpret_cast<const char*>(section.bytes.data()), section.bytes.size()}));
  }
  return file.Commit();
}

}  // namespace afar
