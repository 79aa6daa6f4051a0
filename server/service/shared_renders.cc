#include "server/service/shared_renders.h"

#include "common/stable_bytes.h"

namespace afar {
namespace {

bool IsRefining(const Renderer& renderer) {
  return renderer.samples() > 1 && !renderer.converged();
}

bool TakeEqualMemory(const v1::View& a, const v1::View& b) {
  return a.mode() == b.mode() && a.aov() == b.aov() &&
         StableBytes(a.size()) == StableBytes(b.size()) &&
         StableBytes(a.settings()) == StableBytes(b.settings());
}

}  // namespace

bool SharedRenders::Offers(const std::shared_ptr<const Scene>& scene, const v1::View& view) {
  const Groups::key_type key = {scene, StableBytes(view)};
  const absl::MutexLock lock(&mutex_);
  const auto found = groups_.find(key);
  return found != groups_.end() && (found->second.is_drawing || found->second.newest != nullptr);
}

SharedRenders::Seat::~Seat() {
  Left left;
  const absl::MutexLock lock(&renders_.mutex_);
  left = Leave();
}

SharedRenders::Seat::Left SharedRenders::Seat::Leave() {
  Left left;
  if (!group_) return left;
  Group& group = (*group_)->second;
  auto& renderers = group.renderers;
  // The one that drew last has the history that this viewer saw, but others may still need it.
  const bool is_needed =
      group.seats > 1 && !group.is_drawing && !renderers.empty() && IsRefining(*renderers.back());
  if (renderers.size() > (is_needed ? 1 : 0)) {
    const auto taken = is_needed ? renderers.begin() : renderers.end() - 1;
    left.renderer = std::move(*taken);
    renderers.erase(taken);
  }
  if (--group.seats == 0) left.emptied = renders_.groups_.extract(*group_);
  group_.reset();
  return left;
}

bool SharedRenders::Seat::MoveTo(const std::shared_ptr<const Scene>& scene, const v1::View& view) {
  Groups::key_type key = {scene, StableBytes(view)};
  Left left;
  const absl::MutexLock lock(&renders_.mutex_);
  if (group_ && (*group_)->first == key) return false;
  const bool same_scene = group_ && (*group_)->first.first == scene;
  left = Leave();
  group_ = renders_.groups_.try_emplace(std::move(key)).first;
  Group& group = (*group_)->second;
  ++group.seats;
  last_seen_ = last_drawn_ = 0;
  // So that EndTurn() never allocates.
  group.renderers.reserve(group.seats);
  // Beside others it may lie unused, with the buffers of a view that no longer counts as memory.
  if (same_scene && left.renderer != nullptr &&
      (group.seats == 1 || TakeEqualMemory(left.renderer->view(), view))) {
    group.renderers.insert(group.renderers.begin(), std::move(left.renderer));
  }
  return true;
}

SharedRenders::Seat::Turn SharedRenders::Seat::Next(std::function<void()> on_drawn) {
  const absl::MutexLock lock(&renders_.mutex_);
  Group& group = (*group_)->second;
  const bool is_new = std::exchange(last_seen_, group.pictures) != group.pictures;
  if (is_new || (group.newest != nullptr && group.newest->converged)) {
    return {.picture = group.newest, .is_shared = last_drawn_ != group.pictures};
  }
  if (group.is_drawing) {
    if (on_drawn) group.waiting.push_back(std::move(on_drawn));
    return {};
  }
  group.is_drawing = true;
  Turn turn = {.draws = true};
  if (!group.renderers.empty()) {
    turn.renderer = std::move(group.renderers.back());
    group.renderers.pop_back();
  }
  return turn;
}

bool SharedRenders::Seat::EndTurn(std::unique_ptr<Renderer> renderer,
                                  std::shared_ptr<const DrawnPicture> picture) {
  absl::ReleasableMutexLock lock(&renders_.mutex_);
  Group& group = (*group_)->second;
  group.is_drawing = false;
  if (renderer != nullptr) group.renderers.push_back(std::move(renderer));
  const bool is_fit =
      picture != nullptr && (group.newest == nullptr || picture->samples >= group.newest->samples);
  if (is_fit) {
    group.newest.swap(picture);
    last_seen_ = last_drawn_ = ++group.pictures;
  }
  const std::vector<std::function<void()>> waiting = std::exchange(group.waiting, {});
  lock.Release();
  for (const std::function<void()>& on_drawn : waiting) on_drawn();
  return is_fit;
}

}  // namespace afar
