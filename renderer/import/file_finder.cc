#include "renderer/import/file_finder.h"

#include <absl/strings/ascii.h>
#include <absl/strings/str_split.h>

#include <algorithm>
#include <charconv>

#include "common/text_file.h"

namespace afar {
namespace {

namespace fs = std::filesystem;

constexpr size_t kMaxReferenceBytes = 4096;
constexpr size_t kMaxEndParts = 8;

std::string WithoutPercentEscapes(std::string_view text) {
  std::string plain;
  for (size_t i = 0; i < text.size(); ++i) {
    uint8_t byte = 0;
    const char* digits = text.data() + i + 1;
    if (text[i] == '%' && i + 2 < text.size() &&
        std::from_chars(digits, digits + 2, byte, 16).ptr == digits + 2) {
      plain += static_cast<char>(byte);
      i += 2;
    } else {
      plain += text[i];
    }
  }
  return plain;
}

std::string Folded(const std::string& name) { return absl::AsciiStrToLower(ToUtf8(name)); }

// Absolute, with links followed as far as it exists. Empty if that fails.
fs::path RealPath(const fs::path& path) {
  std::error_code error;
  return fs::weakly_canonical(fs::absolute(path.empty() ? "." : path, error), error);
}

}  // namespace

FileFinder::FileFinder(const fs::path& fence) {
  if (fence.empty()) return;
  fence_ = RealPath(fence);
  if (fence_.empty()) fence_ = fence;
}

bool FileFinder::IsInsideFence(const fs::path& path) const {
  if (fence_.empty()) return true;
  const fs::path relative = RealPath(path).lexically_relative(fence_);
  return !relative.empty() && *relative.begin() != "..";
}

std::optional<fs::path> FileFinder::Find(std::string_view reference, const fs::path& folder) {
  if (reference.size() > kMaxReferenceBytes) return std::nullopt;
  if (reference.size() > 2 && reference.front() == '"' && reference.back() == '"') {
    reference = reference.substr(1, reference.size() - 2);
  }
  if (reference.starts_with("file://")) reference.remove_prefix(7);
  std::vector<std::vector<std::string>> readings;
  for (std::string text : {std::string(reference), WithoutPercentEscapes(reference)}) {
    std::replace(text.begin(), text.end(), '\\', '/');
    std::vector<std::string> parts = absl::StrSplit(text, '/', absl::SkipEmpty());
    if (parts.empty() || text.find('\0') != std::string::npos) continue;
    if (auto found = Try(text.starts_with('/') ? "/" : folder, parts, 0)) return found;
    readings.push_back(std::move(parts));
  }
  for (const std::vector<std::string>& parts : readings) {
    for (size_t count = std::min(parts.size(), kMaxEndParts); count > 0; --count) {
      if (auto found = Try(folder, parts, parts.size() - count)) return found;
    }
    for (const char* usual : {"textures", "texture", "tex", "maps", "images"}) {
      if (auto found = Try(folder, {usual, parts.back()}, 0)) return found;
    }
    if (auto found = Try(folder, {"..", "textures", parts.back()}, 0)) return found;
  }
  return std::nullopt;
}

std::optional<fs::path> FileFinder::Try(fs::path path, const std::vector<std::string>& parts,
                                        size_t first) {
  std::error_code error;
  bool exists = true;
  for (size_t i = first; i < parts.size(); ++i) {
    if (!IsInsideFence(path)) return std::nullopt;
    const bool misspelt = exists && !fs::exists(path / parts[i], error);
    path /= misspelt ? Spelling(path, parts[i]) : parts[i];
    if (misspelt) exists = fs::exists(path, error);
  }
  if (!IsInsideFence(path)) return std::nullopt;
  tried_.insert(path);
  if (exists && fs::is_regular_file(path, error)) return path;
  return std::nullopt;
}

std::string FileFinder::Spelling(const fs::path& folder, const std::string& name) {
  const auto [listing, is_new] = listings_.try_emplace(folder);
  if (is_new) {
    std::error_code error;
    for (fs::directory_iterator entry(folder.empty() ? "." : folder, error), end;
         !error && entry != end; entry.increment(error)) {
      // The greatest of several spellings wins, whatever order the folder lists them in.
      const std::string spelling = entry->path().filename();
      std::string& kept = listing->second[Folded(spelling)];
      kept = std::max(kept, spelling);
    }
  }
  const auto found = listing->second.find(Folded(name));
  return found == listing->second.end() ? name : found->second;
}

}  // namespace afar
