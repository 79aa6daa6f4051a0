#pragma once

#include <absl/status/statusor.h>
#include <absl/strings/str_cat.h>

#include <string>
#include <string_view>
#include <type_traits>

#include "common/text.h"

namespace afar {

// The place of this name among `items`, which are names or messages with names, each a `kind` of
// thing that a scene has. The error lists the first few names.
template <class Items>
absl::StatusOr<uint32_t> FindByName(const Items& items, const char* kind, const std::string& name) {
  constexpr int kMaxListed = 12;
  const auto count = static_cast<int>(items.size());
  const auto name_of = [&](int i) -> std::string_view {
    if constexpr (std::is_convertible_v<decltype(items[i]), std::string_view>) {
      return items[i];
    } else {
      return items[i].name();
    }
  };
  for (int i = 0; i < count; ++i) {
    if (name_of(i) == name) return static_cast<uint32_t>(i);
  }
  std::string names = count == 0 ? "none" : "";
  for (int i = 0; i < count && i < kMaxListed; ++i) {
    absl::StrAppend(&names, i == 0 ? "" : ", ", Quoted(name_of(i)));
  }
  return absl::InvalidArgumentError(absl::StrCat("the scene has no ", kind, " ", Quoted(name),
                                                 "; it has ", names,
                                                 count > kMaxListed ? " and more" : ""));
}

}  // namespace afar
