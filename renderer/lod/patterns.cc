#include "renderer/lod/patterns.h"

#include <absl/strings/str_cat.h>

#include <algorithm>
#include <numeric>

#include "renderer/base/random.h"

namespace afar::lod {
namespace {

constexpr float kJustBelowOne = 1 - 0x1p-24f;

v1::LodPatternKind KindOf(const v1::LodPatternRecipe& recipe) {
  if (recipe.kind() != v1::LOD_PATTERN_KIND_UNSPECIFIED) return recipe.kind();
  return recipe.values().empty() ? v1::LOD_PATTERN_KIND_NOISE : v1::LOD_PATTERN_KIND_TABLE;
}

// Each cell gets its rank by `key`, so that a threshold keeps exactly its share of the cells.
template <class Key>
void AppendRanks(const Vec3Of<uint32_t>& size, std::vector<float>& values, Key key) {
  std::vector<uint32_t> cells(size_t{size.x} * size.y * size.z);
  std::iota(cells.begin(), cells.end(), 0U);
  std::ranges::stable_sort(cells, {}, key);
  const size_t first = values.size();
  values.resize(first + cells.size());
  for (uint32_t rank = 0; rank < cells.size(); ++rank) {
    values[first + cells[rank]] = (ToFloat(rank) + 0.5f) / static_cast<float>(cells.size());
  }
}

// A board of 8x8 squares of 8x8 cells. Each square grows from its middle, so that none pops.
uint32_t CheckerOrder(uint32_t cell) {
  const uint32_t x = cell % 64;
  const uint32_t y = cell / 64;
  const auto from_middle = [](uint32_t place) { return Max(place % 8, 7 - place % 8); };
  const uint32_t ring = Max(from_middle(x), from_middle(y));
  return (x / 8 + y / 8) % 2 << 16U | ring << 8U | y % 8 << 3U | x % 8;
}

}  // namespace

absl::Status CheckPattern(const v1::LodPatternRecipe& recipe, const std::string& path) {
  const bool is_table = KindOf(recipe) == v1::LOD_PATTERN_KIND_TABLE;
  if (!is_table && !recipe.values().empty()) {
    return absl::InvalidArgumentError(absl::StrCat(path, " has values, but is not a table"));
  }
  const uint32_t cells = recipe.width() * recipe.height() * recipe.depth();
  if (is_table && std::cmp_not_equal(recipe.values_size(), cells)) {
    return absl::InvalidArgumentError(absl::StrCat(path, " has ", recipe.values_size(),
                                                   " values, but its width, height and depth make ",
                                                   cells, " cells"));
  }
  if (!std::ranges::all_of(recipe.values(), [](float value) { return value >= 0 && value <= 1; })) {
    return absl::InvalidArgumentError(absl::StrCat(path, ".values must be from 0 to 1"));
  }
  return absl::OkStatus();
}

PatternTable MakePattern(const v1::LodPatternRecipe& recipe, std::vector<float>& values) {
  PatternTable table = {.first_value = static_cast<uint32_t>(values.size()),
                        .size = {64, 64, 1},
                        .lookup = VisibilityPattern::kSkewed,
                        .repeats = recipe.repeats()};
  const auto noise = [](uint32_t cell) { return Hash(cell + 1); };
  switch (KindOf(recipe)) {
    case v1::LOD_PATTERN_KIND_SOLID_NOISE:
      table.size = {32, 32, 32};
      table.lookup = VisibilityPattern::kSolid;
      table.repeats *= 2;
      AppendRanks(table.size, values, noise);
      break;
    case v1::LOD_PATTERN_KIND_FALLOFF:
      table.size = {256, 1, 1};
      table.lookup = VisibilityPattern::kRadial;
      AppendRanks(table.size, values, [](uint32_t cell) { return cell; });
      break;
    case v1::LOD_PATTERN_KIND_CHECKERBOARD:
      AppendRanks(table.size, values, CheckerOrder);
      break;
    case v1::LOD_PATTERN_KIND_TABLE:
      table.size = {recipe.width(), recipe.height(), recipe.depth()};
      table.lookup = VisibilityPattern::kSolid;
      table.fills_box = 1;
      for (const float value : recipe.values()) values.push_back(Min(value, kJustBelowOne));
      break;
    default:
      AppendRanks(table.size, values, noise);
  }
  return table;
}

}  // namespace afar::lod
