#pragma once

#include <absl/status/status.h>

#include <filesystem>

namespace afar {

// Compiles small packs that together hold every kind of section. Stored ones are held against
// these, so add samples, and change none that a release has stored.
absl::Status WriteSamplePacks(const std::filesystem::path& folder);

}  // namespace afar
