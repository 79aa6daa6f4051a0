#include "renderer/lod/drawn_levels.h"

namespace afar::lod {
namespace {

bool DrawsIncoming(const Fade& fade, DrawnLevels::Turn turn) {
  if (!fade.HasBegun()) return false;
  if (turn == DrawnLevels::Turn::kAlternating) return fade.draws_incoming;
  return fade.IncomingIsWhole() == (turn == DrawnLevels::Turn::kWhole);
}

}  // namespace

absl::Status DrawnLevels::Fill(const LevelChains& chains, const LevelChoice& choice, Turn turn,
                               const MeshView& posed, Device& device) {
  std::vector<Instance>& instances = instances_.host;
  instances.assign(posed.instances.begin(), posed.instances.end());
  if (turn == Turn::kTranslucent) {
    for (Instance& instance : instances) instance.flags |= Instance::kHidden;
  }
  marks_.host.resize(instances.size());
  dissolves_.clear();
  if (turn == Turn::kAlternating && choice.has_fades()) dissolves_.resize(instances.size());
  has_levels_ = turn == Turn::kTranslucent;
  has_transitions_ = false;

  for (const LevelChoice::Object& object : choice.objects()) {
    const Fade& fade = object.fade;
    if (turn == Turn::kTranslucent && !fade.HasBegun()) continue;
    const bool incoming = DrawsIncoming(fade, turn);
    const uint32_t level = fade.LevelOf(incoming);
    const uint32_t id = fade.HasBegun() ? object.members.first + 1 : 0;
    has_transitions_ = has_transitions_ || id != 0;
    has_levels_ = has_levels_ || id != 0 || level != 0;
    for (uint32_t i = 0; i < object.members.count; ++i) {
      const uint32_t member = object.members.first + i;
      const uint32_t number = chains.members()[member].instance;
      const uint32_t mesh = chains.LevelsOf(member)[level].mesh;
      marks_.host[number] = {id, level, fade.ShareOf(incoming)};
      Instance& instance = instances[number] = posed.instances[number];
      if (mesh == kNoMesh) {
        instance.flags |= Instance::kHidden;
        continue;
      }
      instance.mesh = mesh;
      if (id == 0 || turn != Turn::kAlternating) continue;
      const LevelChains::Fit& fit = chains.FitOf(member);
      dissolves_[number] = {
          fade.ShareOf(incoming),
          fit.rest_vertices != nullptr ? fit.rest_vertices : posed.VerticesOf(posed.meshes[mesh]),
          fit.pattern};
    }
  }
  if (!has_transitions_) dissolves_.clear();
  AFAR_RETURN_IF_ERROR(instances_.Send(device));
  return marks_.Send(device);
}

void DrawnLevels::ShowIn(Frame& frame) const {
  if (!has_levels_) return;
  frame.has_levels = true;
  frame.mesh.instances = instances_.on_device;
  frame.host_mesh.instances = SpanOf(instances_.host);
  frame.dissolves = SpanOf(dissolves_);
}

}  // namespace afar::lod
