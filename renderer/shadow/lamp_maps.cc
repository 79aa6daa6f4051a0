#include "renderer/shadow/lamp_maps.h"

#include <algorithm>

#include "afar/v1/pack.pb.h"
#include "renderer/scene/animation.h"
#include "renderer/scene/build_context.h"
#include "renderer/shadow/lamp_kernel.h"
#include "renderer/shadow/map_builder.h"

namespace afar {
namespace {

// One for each map. The maps' own sections are numbered in the same order, from kFirstMapNumber.
struct LampFace {
  uint32_t lamp;
  Lens lens;
};
static_assert(sizeof(LampFace) == 16);
constexpr SectionId kLampFaces = {"shadow.lamp_faces", 1};
constexpr int kFirstMapNumber = 1'000'000;

// Past 60 degrees from its axis, one map's texels would be too uneven.
constexpr float kMinSpotCosine = 0.5f;

std::vector<uint32_t> ChooseLamps(const MeshView& mesh, const RigView& rig,
                                  std::span<const uint32_t> moved_lamps) {
  const std::vector<bool> moves = FindMovingNodes(rig);
  const auto brightness = [&](uint32_t i) { return Luminance(mesh.lamps[i].intensity); };
  std::vector<uint32_t> chosen;
  for (uint32_t i = 0; i < mesh.lamps.size; ++i) {
    if (std::ranges::count(moved_lamps, i) > 0) continue;
    const uint32_t node = rig.lamps[i].node;
    if (brightness(i) > 0 && (node == kNoNode || !moves[node])) chosen.push_back(i);
  }
  std::ranges::stable_sort(chosen, std::greater(), brightness);
  chosen.resize(std::min(chosen.size(), kMaxMappedLamps));
  return chosen;
}

bool NeedsCube(const Lamp& lamp) {
  return lamp.kind == Lamp::Kind::kPoint ||
         (lamp.kind == Lamp::Kind::kSpot && lamp.outer_cosine < kMinSpotCosine);
}

MapFrame FitFace(const Lamp& lamp, uint32_t face, uint32_t resolution, CasterScene& casters) {
  const uint32_t levels = DefaultTileLevels(resolution);
  if (lamp.kind == Lamp::Kind::kDirectional)
    return casters.Fit(-lamp.direction, resolution, levels);
  Vec3 forward = lamp.direction;
  float tangent = 1;
  if (NeedsCube(lamp)) {
    forward = {};
    forward[static_cast<int>(face / 2)] = face % 2 == 0 ? 1 : -1;
  } else {
    tangent = Max(Sqrt(1 - Square(lamp.outer_cosine)) / lamp.outer_cosine, 0.01f);
  }
  return casters.FitPerspective(lamp.position, forward, tangent, lamp.range, resolution, levels);
}

absl::Status AddLamp(const BuildContext& context, const CasterScene& scene, uint32_t number,
                     std::vector<LampFace>& faces) {
  const Lamp& lamp = context.mesh.lamps[number];
  const uint32_t resolution = context.recipe.shadow().lamp_resolution();
  v1::ShadowMapInfo& info = *context.info.add_shadow_maps();
  info.set_kind(v1::SHADOW_MAP_KIND_LAMP);
  info.set_resolution(resolution);
  info.set_maps(NeedsCube(lamp) ? LampLookUp::kCubeFaces : 1);
  info.set_uncompressed_bytes(sizeof(float) * resolution * resolution * info.maps());
  CasterScene casters = scene;
  AFAR_ASSIGN_OR_RETURN(
      const MapBuilder builder,
      MapBuilder::Create(casters, context.device, MethodOf(context.recipe.shadow())));
  for (uint32_t face = 0; face < info.maps(); ++face) {
    const MapFrame frame = FitFace(lamp, face, resolution, casters);
    AFAR_ASSIGN_OR_RETURN(BuiltShadowMap map, builder.Build(frame, [](double /*share*/) {}));
    info.set_bytes(info.bytes() + map.Bytes() + sizeof(LampFace));
    info.set_unmerged_bytes(info.unmerged_bytes() + map.UnmergedBytes());
    AddMapSections(std::move(map), kFirstMapNumber + static_cast<int>(faces.size()),
                   context.writer);
    faces.push_back({number, casters.lens()});
  }
  return absl::OkStatus();
}

}  // namespace

absl::Status AddLampMaps(const BuildContext& context, const RigView& rig,
                         std::span<const uint32_t> moved_lamps) {
  const std::vector<uint32_t> lamps = ChooseLamps(context.mesh, rig, moved_lamps);
  if (lamps.empty()) return absl::OkStatus();
  const CasterScene casters(context.mesh);
  std::vector<LampFace> faces;
  for (size_t i = 0; i < lamps.size(); ++i) {
    context.progress.Report("lamps' shadow maps", static_cast<double>(i) / lamps.size());
    AFAR_RETURN_IF_ERROR(AddLamp(context, casters, lamps[i], faces));
  }
  context.progress.Report("lamps' shadow maps", 1);
  context.writer.Add(kLampFaces, std::move(faces));
  return absl::OkStatus();
}

absl::StatusOr<LampMaps> LampMaps::Load(Pack& pack, size_t lamp_count, Device& device) {
  LampMaps maps;
  if (!pack.Has(kLampFaces)) return maps;
  AFAR_ASSIGN_OR_RETURN(const Span<const LampFace> faces, pack.Read<LampFace>(kLampFaces));
  int number = kFirstMapNumber;
  for (const auto& [lamp, lens] : faces) {
    if (lamp >= lamp_count || !IsFinite(Vec3{lens.scale, lens.middle, lens.near})) {
      return Pack::Damaged(kLampFaces, "has a number that is out of range");
    }
    AFAR_ASSIGN_OR_RETURN(StoredMap map, StoredMap::Load(pack, number++, device));
    maps.faces_[lamp].push_back({lens, std::move(map)});
  }
  for (const auto& [lamp, own] : maps.faces_) {
    if (own.size() != 1 && own.size() != LampLookUp::kCubeFaces) {
      return Pack::Damaged(kLampFaces, "gives a lamp the wrong number of maps");
    }
  }
  return maps;
}

absl::StatusOr<LampLookUp> LampMaps::LookUp(const Frame& frame, uint32_t lamp,
                                            float receiver_offset_metres) const {
  LampLookUp look_up = {.receiver = ReceiverOf(frame, receiver_offset_metres),
                        .camera = frame.camera,
                        .grid = frame.grid};
  for (const Face& face : faces_.at(lamp)) {
    look_up.maps[look_up.map_count] = face.map.on_device();
    look_up.lenses[look_up.map_count++] = face.lens;
  }
  AFAR_ASSIGN_OR_RETURN(look_up.visibility, frame.buffers.Get(kVisibility));
  AFAR_ASSIGN_OR_RETURN(look_up.surfaces, frame.buffers.Get(kSurface));
  return look_up;
}

absl::Status LampMaps::Block(const Frame& frame, uint32_t lamp, float receiver_offset_metres,
                             uint32_t bit, bool keeps_other_bits,
                             ValueBlock<uint32_t>* blocked) const {
  LampShadowKernel kernel = {.bit = bit, .keeps_other_bits = keeps_other_bits, .blocked = blocked};
  AFAR_ASSIGN_OR_RETURN(kernel.lamp, LookUp(frame, lamp, receiver_offset_metres));
  return Launch(frame.device, kernel, frame.grid.ItemCount());
}

absl::Status LampMaps::Filter(const Frame& frame, uint32_t lamp, float receiver_offset_metres,
                              const FilterLevels& filter, ValueBlock<float>* shares) const {
  FilteredLampKernel kernel = {.filter = filter, .shares = shares};
  AFAR_ASSIGN_OR_RETURN(kernel.lamp, LookUp(frame, lamp, receiver_offset_metres));
  return Launch(frame.device, kernel, frame.grid.ItemCount());
}

Receiver ReceiverOf(const Frame& frame, float offset_metres) {
  // A wider filter would reach past the margin of a cube's face.
  const float radius = Min(frame.view.settings().shadow().filter_texels(), 2.0f);
  return Receiver{DiscPoint(frame.sample) * radius, offset_metres}.LiftedBy(
      frame.surface_error_pixels, frame.camera);
}

}  // namespace afar
