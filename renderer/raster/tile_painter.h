#pragma once

#include <bit>

#include "renderer/base/random.h"
#include "renderer/raster/triangle_setup.h"
#include "renderer/scene/dissolve.h"

namespace afar {

// When a blended material is drawn.
enum class RasterBlend {
  kAsMask,    // Where alpha reaches one half.
  kAnyAlpha,  // Wherever alpha is above 0.
  // As often as alpha says. Only such materials then keep behind a tile's limits.
  kByChance,
};

// Draws clusters into one tile.
template <class F>
class TilePainter {
 public:
  struct Rules {
    const MeshView& scene;
    RasterBlend blend;
    uint32_t seed;
    Vec2Of<uint32_t> corner;          // The tile's top left pixel.
    PixelBox box;                     // What is wanted of it, from that corner.
    const ValueBlock<float>* limits;  // If set, a pixel's nearness stays below its own.
  };

  AFAR_HD TilePainter(const Rules& rules, Tile& tile) : rules_(rules), tile_(tile) {}

  AFAR_HD void Draw(const SeenCluster& seen) {
    if (seen.nearness <= farthest_) return;
    const auto [x, y] = rules_.corner;
    const PixelBox box = {
        Max(seen.box.left, x + rules_.box.left) - x, Min(seen.box.right - x, rules_.box.right),
        Max(seen.box.top, y + rules_.box.top) - y, Min(seen.box.bottom - y, rules_.box.bottom)};
    if (++tested_ % kClustersPerSurvey == 0) farthest_ = Farthest();
    if (IsHidden(box, seen.nearness)) return;

    if (view_.of != seen.instance) view_ = TileView(*seen.instance, rules_.corner);
    uint32_t shown = 0;
    for (uint32_t lane = 0; lane < kClusterTriangles; lane += kLaneCount<F>) {
      shown |= view_.SetUp<F>(seen, lane, box, setup_);
    }
    const bool is_plain =
        !seen.instance->has_holes && seen.instance->dissolve == nullptr && rules_.limits == nullptr;
    for (; shown != 0; shown &= shown - 1) {
      const auto i = static_cast<uint32_t>(std::countr_zero(shown));
      if (is_plain) {
        Fill<true>(i, seen.cluster->triangles[i]);
      } else {
        Fill<false>(i, seen.cluster->triangles[i]);
      }
    }
  }

 private:
  using U = UintOf<F>;
  // The pixels that the lanes cover.
  static constexpr uint32_t kColumns = kLaneCount<F> < kBlockSide ? 1 : kBlockSide;
  static constexpr uint32_t kRows = kLaneCount<F> / kColumns;
  static constexpr uint32_t kClustersPerSurvey = 32;
  // A triangle at least this wide is worth finding each row's own ends for, in pixels.
  static constexpr uint32_t kWide = 16;

  struct Function {
    AFAR_HD Function(const PixelFunctions& all, uint32_t i)
        : per_x(all.per_x[i]), per_y(all.per_y[i]), at_corner(all.at_corner[i]) {}
    AFAR_HD F InRow(F y) const { return y * per_y + at_corner; }

    float per_x, per_y, at_corner;
  };

  AFAR_HD float Farthest() const {
    F farthest = kInfinity;
    for (uint32_t item = 0; item < kTileSide * kTileSide; item += kLaneCount<F>) {
      farthest = Min(LoadPixels<F>(tile_.blocks, &VisibilityBlock::depth, item), farthest);
    }
    return ReduceMin(farthest);
  }

  AFAR_HD bool IsHidden(const PixelBox& box, float nearness) const {
    for (uint32_t row = box.top / kBlockSide; row <= box.bottom / kBlockSide; ++row) {
      const VisibilityBlock* blocks = tile_.blocks + size_t{row} * (kTileSide / kBlockSide);
      F farthest = kInfinity;
      for (uint32_t column = box.left / kBlockSide; column <= box.right / kBlockSide; ++column) {
        for (uint32_t lane = 0; lane < kBlockPixels; lane += kLaneCount<F>) {
          farthest = Min(Load<F>(blocks[column].depth + lane), farthest);
        }
      }
      if (Any(farthest < nearness)) return false;
    }
    return true;
  }

  // Sets the first and the last column that the triangle may cover, for each kRows rows.
  AFAR_HD void FindEnds(uint32_t i) {
    const uint32_t first = setup_.top[i] / kRows / kLaneCount<F> * kLaneCount<F>;
    for (uint32_t run = first; run <= setup_.bottom[i] / kRows; run += kLaneCount<F>) {
      const F y = ToFloat((LaneIndex<F>() + run) * kRows);
      F left = ToFloat(setup_.left[i]);
      F right = ToFloat(setup_.right[i]);
      for (const PixelFunctions& edges : setup_.edges) {
        const Function edge(edges, i);
        const F most = Max(edge.InRow(y), edge.InRow(y + ToFloat(kRows - 1)));
        const F crossing = most * (-1 / edge.per_x);
        left = Select(F(edge.per_x) > 0.0f, Max(crossing - 0.01f, left), left);
        right = Select(F(edge.per_x) < 0.0f, Min(crossing + 0.01f, right), right);
      }
      const MaskOf<F> any = left <= right;
      Store(ToUint(Select(any, left, F(ToFloat(kTileSide)))), lefts_ + run);
      Store(ToUint(Select(any, right, F(0.0f))), rights_ + run);
    }
  }

  // Whole blocks' columns are tested, so that every lane width covers the same pixels.
  template <bool kIsPlain>
  AFAR_HD void Fill(uint32_t i, uint32_t triangle) {
    const Function edges[3] = {{setup_.edges[0], i}, {setup_.edges[1], i}, {setup_.edges[2], i}};
    const Function plane(setup_.nearness, i);
    const F nearest = setup_.nearest[i];
    const U instance = view_.of->number;
    const uint32_t top = setup_.top[i];
    const uint32_t bottom = setup_.bottom[i];
    uint32_t left = setup_.left[i];
    uint32_t right = setup_.right[i];
    const bool is_wide = right - left >= kWide;
    if (is_wide) FindEnds(i);

    for (uint32_t row = top / kRows * kRows; row <= bottom; row += kRows) {
      if (is_wide) {
        left = lefts_[row / kRows];
        right = rights_[row / kRows];
      }
      const F y = ToFloat((LaneIndex<F>() >> 2U) + row);
      const MaskOf<F> in_rows = y >= ToFloat(top) && y <= ToFloat(bottom);
      const F starts[4] = {Select(in_rows, edges[0].InRow(y), F(-kInfinity)), edges[1].InRow(y),
                           edges[2].InRow(y), plane.InRow(y)};
      uint32_t column = left & ~3U;
      F x = ToFloat((LaneIndex<F>() & 3U) + column);
      for (; column <= (right | 3U); column += kColumns, x = x + ToFloat(kColumns)) {
        const Vec3Of<F> inside = {x * edges[0].per_x + starts[0], x * edges[1].per_x + starts[1],
                                  x * edges[2].per_x + starts[2]};
        const F nearness = Min(nearest, x * plane.per_x + starts[3]);
        VisibilityBlock& block = tile_.blocks[row / kBlockSide * 16 + column / kBlockSide];
        const uint32_t lane = row % kBlockSide * kBlockSide + column % kBlockSide;
        const F before = Load<F>(block.depth + lane);
        MaskOf<F> wins = MinComponent(inside) >= 0.0f && nearness > before;
        if constexpr (!kIsPlain) {
          if (Any(wins)) wins = Exists(triangle, {x, y}, inside, nearness, column, row, wins);
        }
        // With no branch, which small triangles would make a guess.
        Store(Select(wins, nearness, before), block.depth + lane);
        Store(Select(wins, instance, Load<F>(block.instance + lane)), block.instance + lane);
        Store(Select(wins, U(triangle), Load<F>(block.primitive + lane)), block.primitive + lane);
      }
    }
  }

  // Those of the `covered` pixels where no limit, dissolve or hole takes the triangle away.
  AFAR_HD MaskOf<F> Exists(uint32_t triangle, const Vec2Of<F>& pixel, const Vec3Of<F>& inside,
                           F nearness, uint32_t column, uint32_t row, MaskOf<F> covered) const {
    const DrawnInstance& drawn = *view_.of;
    const Mesh& mesh = rules_.scene.MeshOf(rules_.scene.instances[drawn.number]);
    const Material& material = rules_.scene.materials[mesh.material];
    const bool blends = material.Has(Material::kAlphaBlend);
    if (rules_.limits != nullptr && (blends || rules_.blend != RasterBlend::kByChance)) {
      covered = covered && nearness < LoadValue<F>(rules_.limits, kTilePixelGrid.Item(column, row));
    }
    const F scale = 1.0f / (inside.x + inside.y + inside.z);
    const Vec2Of<F> weights = {Saturate(inside.y * scale), Saturate(inside.z * scale)};
    if (drawn.dissolve != nullptr) {
      covered = covered && drawn.dissolve->Keeps(
                               rules_.scene.triangles[mesh.first_triangle + triangle], weights);
    }
    if (!drawn.has_holes || !Any(covered)) return covered;

    F threshold = material.alpha_cutoff;
    if (blends && rules_.blend == RasterBlend::kAnyAlpha) threshold = 0.5f / 255;
    if (blends && rules_.blend == RasterBlend::kByChance) {
      const U place =
          (ToUint(pixel.y) + rules_.corner.y) << 16U | (ToUint(pixel.x) + rules_.corner.x);
      threshold =
          1.0f -
          UnitFromBits(Hash(Hash(place) + Hash(rules_.seed + Hash(drawn.number + Hash(triangle)))));
    }
    const Instance untransformed = {.mesh = rules_.scene.instances[drawn.number].mesh,
                                    .flags = Instance::kInWorldSpace};
    const Corners<F> corners = FetchCorners<F>(rules_.scene, untransformed, triangle, true);
    return covered && AlphaAt(rules_.scene, mesh, corners, weights) >= threshold;
  }

  ClusterSetup setup_;
  uint32_t lefts_[kTileSide];
  uint32_t rights_[kTileSide];
  TileView view_;
  const Rules rules_;
  Tile& tile_;
  float farthest_ = -kInfinity;  // No pixel's nearness is less.
  uint32_t tested_ = 0;
};

}  // namespace afar
