#include "renderer/baked/blocks/field_textures.h"

#include <algorithm>
#include <cmath>

#include "renderer/baked/blocks/tile_kernels.h"
#include "renderer/baked/blocks/tile_transform.h"
#include "renderer/base/parallel.h"

namespace afar {
namespace {

// So that kernels can index them.
constexpr uint32_t kMaxTexels = 1U << 28U;

}  // namespace

absl::Status FieldTextures::LayOut(const std::vector<uint32_t>& fields) {
  shown_.clear();
  std::vector<Shown> shown;
  uint32_t texels = 0;
  uint32_t tiles = 0;
  for (const uint32_t field : fields) {
    const FieldShape& shape = cache_.store().fields()[field];
    shown.push_back({.field = field,
                     .slot = {shape.width, shape.height, texels, tiles},
                     .is_current = std::vector<bool>(shape.TileCount())});
    texels = shown.back().slot.FirstTexel(levels_);
    tiles += shape.TileCount();
    if (texels > kMaxTexels) {
      return absl::ResourceExhaustedError("the bake has too many texels for one view");
    }
  }
  if (texels_.size() < texels) {
    AFAR_ASSIGN_OR_RETURN(texels_, DeviceArray<uint32_t>::Allocate(device_, texels));
    std::ranges::fill(writer_.Begin(device_, texels_.span()), 0);
    AFAR_RETURN_IF_ERROR(writer_.End(device_, texels_.span()));
  }
  if (marks_.size() < tiles) {
    AFAR_ASSIGN_OR_RETURN(marks_, DeviceArray<uint32_t>::Allocate(device_, tiles));
  }
  shown_ = std::move(shown);
  return absl::OkStatus();
}

std::vector<WeightedSample> FieldTextures::PlacesIn(
    uint32_t field, const std::vector<WeightedSample>& samples) const {
  std::vector<WeightedSample> places;
  const SampleRange& range = cache_.store().fields()[field].samples;
  for (const WeightedSample& sample : samples) {
    const std::optional<SampleIndex> place = space_.PlaceIn(range, sample.index);
    if (place && std::ranges::count(places, *place, &WeightedSample::index) == 0) {
      places.push_back({*place, sample.weight});
    }
  }
  return places;
}

std::vector<WeightedSample> FieldTextures::SamplesAhead(const ParameterValues& values,
                                                        bool interpolate) const {
  if (!values_ || values == *values_) return {};
  ParameterValues next = values;
  for (size_t i = 0; i < space_.axes.size(); ++i) {
    const ParameterAxis& axis = space_.axes[i];
    const double span = axis.max - axis.min;
    double step = values[i] - (*values_)[i];
    if (axis.kind == ParameterAxis::Kind::kPeriodic) step = std::remainder(step, span);
    // To the next sample at least, so that slow motion has it long before.
    if (step != 0) next[i] += std::copysign(std::max(std::abs(step), span / axis.Gaps()), step);
  }
  return space_.Around(next, interpolate);
}

absl::Status FieldTextures::Show(const std::vector<uint32_t>& fields, const ParameterValues& values,
                                 bool interpolate) {
  if (!std::ranges::equal(fields, shown_, {}, {}, &Shown::field)) {
    AFAR_RETURN_IF_ERROR(LayOut(fields));
  } else if (values == values_ && interpolate == interpolates_) {
    return absl::OkStatus();
  }
  const std::vector<WeightedSample> ahead = SamplesAhead(values, interpolate);
  values_.reset();
  for (Shown& shown : shown_) {
    // Along an axis where the field has one sample, the value must not split the weights.
    ParameterValues own = values;
    const SampleRange& range = cache_.store().fields()[shown.field].samples;
    for (size_t i = 0; i < space_.axes.size(); ++i) {
      if (range.count[i] == 1) own[i] = space_.axes[i].min;
    }
    std::vector<WeightedSample> corners = PlacesIn(shown.field, space_.Around(own, interpolate));
    if (corners.empty()) return absl::DataLossError("a baked field lacks the view's samples");
    if (corners == shown.corners) continue;
    shown.corners = std::move(corners);
    shown.ahead = PlacesIn(shown.field, ahead);
    shown.is_current.assign(shown.is_current.size(), false);
  }
  values_ = values;
  interpolates_ = interpolate;
  return absl::OkStatus();
}

absl::StatusOr<uint32_t*> FieldTextures::ClearMarks() {
  const auto is_whole = [](const Shown& shown) {
    return std::ranges::count(shown.is_current, false) == 0;
  };
  if (std::ranges::all_of(shown_, is_whole)) return nullptr;
  host_marks_.assign(marks_.size(), 0);
  AFAR_RETURN_IF_ERROR(marks_.Upload(SpanOf(host_marks_)));
  return marks_.data();
}

absl::Status FieldTextures::FetchMarked() {
  AFAR_RETURN_IF_ERROR(
      device_.CopyToHost(host_marks_.data(), marks_.data(), marks_.size() * sizeof(uint32_t)));
  return Fetch();
}

absl::Status FieldTextures::FetchAll() {
  host_marks_.assign(marks_.size(), 1);
  return Fetch();
}

absl::Status FieldTextures::Fetch() {
  std::vector<std::pair<Shown*, uint32_t>> stale;
  for (Shown& shown : shown_) {
    for (uint32_t tile = 0; tile < shown.is_current.size(); ++tile) {
      if (host_marks_[shown.slot.first_mark + tile] != 0 && !shown.is_current[tile]) {
        stale.emplace_back(&shown, tile);
      }
    }
  }
  if (stale.empty()) return absl::OkStatus();
  cache_.Tick();
  uint32_t* texels = writer_.Begin(device_, texels_.span()).data;
  std::vector<absl::Status> results(stale.size());
  ParallelForEach(stale.size(), [&](size_t i) {
    results[i] = BlendTile(*stale[i].first, stale[i].second, texels);
  });
  for (const absl::Status& result : results) AFAR_RETURN_IF_ERROR(result);
  AFAR_RETURN_IF_ERROR(writer_.End(device_, texels_.span()));

  std::vector<TileSample> wishes;
  for (const auto& [shown, tile] : stale) {
    shown->is_current[tile] = true;
    for (const WeightedSample& sample : shown->ahead) {
      wishes.push_back({shown->field, tile, sample.index});
    }
  }
  cache_.Prefetch(wishes);
  return absl::OkStatus();
}

absl::Status FieldTextures::BlendTile(const Shown& shown, uint32_t tile, uint32_t* texels) const {
  const TileShape shape = cache_.store().fields()[shown.field].Tile(tile);
  const TextureSlot& slot = shown.slot;
  const auto corner_in = [&](uint32_t level) {
    return texels + slot.FirstTexel(level) + (shape.top >> level) * slot.Stride(level) +
           (shape.left >> level);
  };
  BlendTileKernel blend = {.tile_width = shape.width, .out = corner_in(0), .out_width = slot.width};
  std::array<TileCache::Tile, BlendTileKernel::kMaxCorners> held;
  for (const auto& [place, weight] : shown.corners) {
    AFAR_ASSIGN_OR_RETURN(held[blend.count], cache_.Get({shown.field, tile, place}));
    blend.corners[blend.count] = held[blend.count]->data();
    blend.weights[blend.count++] = weight;
  }
  RunOnTile(blend, shape.TexelCount());
  for (uint32_t level = 1; level < levels_; ++level) {
    const uint32_t width = shape.width >> level;
    const HalveTileKernel halve = {width,
                                   RoundUp(width, kMaxLanes),
                                   corner_in(level - 1),
                                   slot.Stride(level - 1),
                                   corner_in(level),
                                   slot.Stride(level)};
    RunOnTile(halve, halve.lane_width * (shape.height >> level));
  }
  return absl::OkStatus();
}

}  // namespace afar
