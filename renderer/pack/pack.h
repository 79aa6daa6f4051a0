#pragma once

#include <filesystem>
#include <map>
#include <memory>
#include <string>

#include "common/status.h"
#include "renderer/base/span.h"
#include "renderer/pack/pack_holding.h"
#include "renderer/pack/section.h"

namespace afar {

namespace v1 {
class PackManifest;
}

// A pack file, mapped into memory, with every byte checked. Sections point into the mapping, so
// they live as long as the Pack. Errors do not name the file: whoever opens it adds that.
//
// Checksums catch damage, not forgery. Whoever reads a section checks its structure, once, so that
// kernels need no bounds checks.
class Pack {
 public:
  static absl::StatusOr<std::unique_ptr<Pack>> Open(const std::filesystem::path& path,
                                                    PackHolding holding = PackHolding::kMapped);

  // Reads and checks only the header and the manifest, which is quick at any size.
  static absl::StatusOr<v1::PackManifest> ReadManifest(const std::filesystem::path& path);

  Pack(const Pack&) = delete;
  Pack& operator=(const Pack&) = delete;
  ~Pack();

  const v1::PackManifest& manifest() const { return *manifest_; }
  uint64_t file_bytes() const { return file_.size; }

  bool Has(const SectionId& id) const { return sections_.contains(id.FullName()); }

  // A section as an array, aligned to 64 bytes. Fails if it is missing, of another version, or not
  // a whole number of elements. Not thread-safe.
  template <class T>
  absl::StatusOr<Span<const T>> Read(const SectionId& id) {
    AFAR_ASSIGN_OR_RETURN(const Span<const std::byte> bytes, ReadBytes(id, sizeof(T)));
    return Span<const T>{reinterpret_cast<const T*>(bytes.data), bytes.size / sizeof(T)};
  }

  // A section that is exactly one T.
  template <class T>
  absl::StatusOr<T> ReadOne(const SectionId& id) {
    AFAR_ASSIGN_OR_RETURN(const Span<const T> elements, Read<T>(id));
    if (elements.size != 1) return Damaged(id, "has the wrong size");
    return elements[0];
  }

  // Call after loading. Refuses, by name, a required section that nobody read: a newer program
  // wrote it.
  absl::Status CheckRequiredSectionsWereRead() const;

  // The error for a section whose structure is wrong. `problem` follows the section's name.
  static absl::Status Damaged(const SectionId& id, const std::string& problem);

 private:
  struct Section {
    Span<const std::byte> bytes;
    uint32_t version;
    bool must_be_read;
  };

  explicit Pack(Span<const std::byte> file);

  absl::Status Parse();
  absl::Status IndexSections(uint64_t manifest_end);
  absl::StatusOr<Span<const std::byte>> ReadBytes(const SectionId& id, size_t element_bytes);

  Span<const std::byte> file_;
  std::unique_ptr<v1::PackManifest> manifest_;
  std::map<std::string, Section> sections_;
};

// Whether the file is to be read as a pack and not as a scene: it is named .afar, or starts as one.
bool IsPackFile(const std::filesystem::path& path);

}  // namespace afar
