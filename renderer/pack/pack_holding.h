#pragma once

namespace afar {

// How an open pack has its file's bytes.
enum class PackHolding {
  // Shared with the page cache. Whoever overwrites or truncates the file crashes the program.
  kMapped,
  // A copy of the program's own, which nothing that happens to the file can touch.
  kCopied,
};

}  // namespace afar
