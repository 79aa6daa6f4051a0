#include "server/store/unpack.h"

#include <absl/cleanup/cleanup.h>
#include <absl/strings/match.h>
#include <absl/strings/str_replace.h>
#include <archive.h>
#include <archive_entry.h>

#include <clocale>
#include <memory>
#include <vector>

#include "common/status.h"
#include "common/text.h"
#include "common/text_file.h"
#include "server/store/names.h"

namespace afar {
namespace {

constexpr size_t kPieceBytes = size_t{64} << 10U;
// libarchive keeps a zip's whole directory in memory, at several times its size.
constexpr uint64_t kMaxHeaderBytes = uint64_t{32} << 20U;
// Folders and macOS's extras count here, and not as files.
constexpr uint32_t kMaxArchiveEntries = 4 * kMaxUploadEntries;

class Unpacker {
 public:
  Unpacker(const Descriptor& file, std::string folder, StagedFiles& files,
           const Cancelled& cancelled)
      : file_(file), folder_(std::move(folder)), files_(files), cancelled_(cancelled) {}

  absl::Status Run() {
    AFAR_RETURN_IF_ERROR(Open());
    for (uint32_t entries = 0; entries <= kMaxArchiveEntries; ++entries) {
      archive_entry* entry = nullptr;
      unexplained_bytes_ = 0;
      const int result = archive_read_next_header(reader_.get(), &entry);
      if (result == ARCHIVE_EOF) return absl::OkStatus();
      // A warning is about a name's encoding or an attribute.
      if (result != ARCHIVE_OK && result != ARCHIVE_WARN) return Error();
      AFAR_RETURN_IF_ERROR(Add(entry));
    }
    return absl::OutOfRangeError(
        absl::StrCat("it has more entries than the limit of ", kMaxArchiveEntries));
  }

 private:
  absl::Status Open() {
    archive* reader = reader_.get();
    if (reader == nullptr) return absl::ResourceExhaustedError("there is no memory to unpack it");
    char magic[2] = {};
    if (pread(file_.number(), magic, sizeof magic, 0) < 0 ||
        lseek(file_.number(), 0, SEEK_SET) < 0) {
      return StoreError("read a file", errno);
    }
    // Left to choose, libarchive would undo gzip within gzip, many times over. It gives a warning,
    // which fails here, if it would need to run a program.
    const bool is_gzip = std::string_view(magic, sizeof magic) == "\x1f\x8b";
    const bool opened =
        archive_read_support_format_tar(reader) == ARCHIVE_OK &&
        (is_gzip ? archive_read_append_filter(reader, ARCHIVE_FILTER_GZIP)
                 : archive_read_support_format_zip_seekable(reader)) == ARCHIVE_OK &&
        archive_read_set_read_callback(reader, Read) == ARCHIVE_OK &&
        archive_read_set_seek_callback(reader, Seek) == ARCHIVE_OK &&
        archive_read_set_callback_data(reader, this) == ARCHIVE_OK &&
        archive_read_open1(reader) == ARCHIVE_OK;
    return opened ? absl::OkStatus() : Error();
  }

  absl::Status Add(archive_entry* entry) {
    const char* name = archive_entry_pathname(entry);
    if (name == nullptr) return absl::InvalidArgumentError("an entry's name cannot be read");
    // Zip files from Windows may name no encoding, and have backslashes.
    AFAR_ASSIGN_OR_RETURN(const std::string path,
                          CleanUploadPath(absl::StrReplaceAll(ToUtf8(name), {{"\\", "/"}})));
    const auto type = archive_entry_filetype(entry);
    if (archive_entry_hardlink(entry) != nullptr || (type != AE_IFREG && type != AE_IFDIR)) {
      return absl::InvalidArgumentError(
          absl::StrCat(Quoted(path), " is a link or a device, not a plain file"));
    }
    if (archive_entry_is_encrypted(entry) != 0) {
      return absl::InvalidArgumentError(absl::StrCat(Quoted(path), " is encrypted"));
    }
    const bool is_kept = type == AE_IFREG && !absl::StrContains("/" + path, "/__MACOSX/");
    if (is_kept) AFAR_RETURN_IF_ERROR(files_.Begin(folder_ + path));
    while (true) {
      AFAR_RETURN_IF_ERROR(CheckCancelled(cancelled_));
      unexplained_bytes_ = 0;
      const la_ssize_t count = archive_read_data(reader_.get(), output_.data(), output_.size());
      if (count == 0) return absl::OkStatus();
      if (count < 0) return Error();
      const std::string_view bytes(output_.data(), count);
      AFAR_RETURN_IF_ERROR(is_kept ? files_.Append(bytes) : files_.CountSkipped(bytes.size()));
    }
  }

  absl::Status Error() const {
    if (!read_failure_.ok()) return read_failure_;
    const char* why = archive_error_string(reader_.get());
    return absl::InvalidArgumentError(absl::StrCat("it is damaged, or is no zip or tar file: ",
                                                   Quoted(why != nullptr ? why : "cut short")));
  }

  absl::StatusOr<ssize_t> ReadPiece() {
    AFAR_RETURN_IF_ERROR(CheckCancelled(cancelled_));
    if (unexplained_bytes_ > kMaxHeaderBytes) {
      return absl::OutOfRangeError("its list of entries is too long");
    }
    const ssize_t count = TEMP_FAILURE_RETRY(read(file_.number(), input_.data(), input_.size()));
    if (count < 0) return StoreError("read a file", errno);
    unexplained_bytes_ += count;
    return count;
  }

  static la_ssize_t Read(archive* /*reader*/, void* data, const void** piece) {
    Unpacker& self = *static_cast<Unpacker*>(data);
    const absl::StatusOr<ssize_t> count = self.ReadPiece();
    self.read_failure_.Update(count.status());
    *piece = self.input_.data();
    return count.value_or(ARCHIVE_FATAL);
  }

  static la_int64_t Seek(archive* /*reader*/, void* data, la_int64_t offset, int whence) {
    const off_t place = lseek(static_cast<Unpacker*>(data)->file_.number(), offset, whence);
    return place < 0 ? ARCHIVE_FATAL : place;
  }

  const Descriptor& file_;
  const std::string folder_;  // Empty, or ends in a slash.
  StagedFiles& files_;
  const Cancelled& cancelled_;
  std::vector<char> input_ = std::vector<char>(kPieceBytes);
  std::vector<char> output_ = std::vector<char>(kPieceBytes);
  uint64_t unexplained_bytes_ = 0;  // Read since libarchive last gave an entry or data.
  absl::Status read_failure_;
  const std::unique_ptr<archive, int (*)(archive*)> reader_{archive_read_new(), archive_read_free};
};

}  // namespace

bool IsArchiveName(const std::string& path) {
  for (const char* ending : {".zip", ".tar", ".tar.gz", ".tgz"}) {
    if (absl::EndsWithIgnoreCase(path, ending)) return true;
  }
  return false;
}

absl::Status Unpack(const Descriptor& file, const std::string& path, StagedFiles& files,
                    const Cancelled& cancelled) {
  // libarchive gives names in the thread's locale, and none that it cannot express there.
  static const auto kUtf8 = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
  const absl::Cleanup restore = [before = uselocale(kUtf8)] { uselocale(before); };
  const std::string folder = path.substr(0, path.rfind('/') + 1);
  return WithSubject(Quoted(path), Unpacker(file, folder, files, cancelled).Run());
}

}  // namespace afar
