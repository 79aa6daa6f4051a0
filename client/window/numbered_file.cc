#include "client/window/numbered_file.h"

#include <absl/strings/ascii.h>
#include <absl/strings/str_format.h>
#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>

#include "common/file.h"
#include "common/status.h"
#include "common/text.h"

namespace afar {
namespace {

constexpr size_t kMaxStemBytes = 50;  // Escapes make it at most four times as long.

std::string SafeStem(std::string_view name) {
  std::string stem = Printable(name.substr(0, kMaxStemBytes));
  for (char& c : stem) {
    if (absl::ascii_isascii(c) && !absl::ascii_isalnum(c) && (c != '-' || &c == stem.data()))
      c = '_';
  }
  return stem;
}

// Fails with EEXIST if the name is taken. NFS has only links, and FAT has none.
bool GiveName(const std::filesystem::path& file, const std::filesystem::path& name) {
  if (renameat2(AT_FDCWD, file.c_str(), AT_FDCWD, name.c_str(), RENAME_NOREPLACE) == 0) return true;
  return errno != EEXIST && link(file.c_str(), name.c_str()) == 0;
}

}  // namespace

absl::StatusOr<std::filesystem::path> WriteNumberedPng(const std::filesystem::path& folder,
                                                       std::string_view name,
                                                       std::string_view bytes) {
  const std::string stem = SafeStem(name);
  const auto path_of = [&](int number) {
    return folder / absl::StrFormat("%s-%04d.png", stem, number);
  };
  int number = 1;
  for (std::error_code unknown; std::filesystem::exists(path_of(number), unknown);) ++number;
  // It is never committed, since that would replace a file that has appeared meanwhile.
  AFAR_ASSIGN_OR_RETURN(AtomicFile file, AtomicFile::Create(path_of(number)));
  AFAR_RETURN_IF_ERROR(file.Append(bytes));
  for (; !GiveName(file.temporary_path(), path_of(number)); ++number) {
    if (errno != EEXIST) return FileError(path_of(number), "write", errno);
  }
  return path_of(number);
}

}  // namespace afar
