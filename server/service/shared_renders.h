#pragma once

#include <absl/synchronization/mutex.h>

#include <chrono>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "renderer/pipeline/renderer.h"
#include "server/service/picture_pool.h"

namespace afar {

// Lets viewers with equal views share one render. They sit in one group, whose renderer any of them
// may advance, and each encodes the group's newest picture. A viewer who moves on takes a renderer
// along, so history follows the camera, and there are never more renderers than viewers.
// Thread-safe. It must outlive its seats.
class SharedRenders {
 public:
  class Seat;

  // In seconds. It is one for all, since renderers change hands.
  double LiveClock() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - started_).count();
  }

  // Whether a seat has a picture of this resolved view, or is drawing one.
  bool Offers(const std::shared_ptr<const Scene>& scene, const v1::View& view);

 private:
  struct Group {
    size_t seats = 0;
    // The last one draws the view. The others came with their viewers, and leave with them.
    std::vector<std::unique_ptr<Renderer>> renderers;
    bool is_drawing = false;  // Then that one is out of the list.
    std::shared_ptr<const DrawnPicture> newest;
    uint64_t pictures = 0;
    std::vector<std::function<void()>> waiting;
  };
  using Groups = std::map<std::pair<std::shared_ptr<const Scene>, std::string>, Group>;

  const std::chrono::steady_clock::time_point started_ = std::chrono::steady_clock::now();
  absl::Mutex mutex_;
  Groups groups_ ABSL_GUARDED_BY(mutex_);
};

// One viewer's place. One thread uses it at a time.
class SharedRenders::Seat {
 public:
  explicit Seat(SharedRenders& renders) : renders_(renders) {}
  Seat(const Seat&) = delete;
  Seat& operator=(const Seat&) = delete;
  ~Seat();

  // `view` is resolved. Returns whether it is another than before.
  bool MoveTo(const std::shared_ptr<const Scene>& scene, const v1::View& view);

  struct Turn {
    // A picture that this seat has not had, or else the view's last.
    std::shared_ptr<const DrawnPicture> picture;
    bool is_shared = false;  // Another seat drew it.
    // With no picture: the caller is to draw the next with this, and then call EndTurn().
    std::unique_ptr<Renderer> renderer;
    bool draws = false;  // `renderer` is null if the group has none yet.
  };

  // With neither a picture nor a turn to draw, another seat is drawing. It then calls `on_drawn`,
  // if that is set, on its own thread.
  Turn Next(std::function<void()> on_drawn);

  // Either may be null. Returns whether the picture is fit to show: a renderer that has just taken
  // over a view must first catch up with the group's samples.
  bool EndTurn(std::unique_ptr<Renderer> renderer, std::shared_ptr<const DrawnPicture> picture);

 private:
  // What it takes along, and what is to be freed without the lock.
  struct Left {
    std::unique_ptr<Renderer> renderer;
    Groups::node_type emptied;
  };
  Left Leave() ABSL_EXCLUSIVE_LOCKS_REQUIRED(renders_.mutex_);

  SharedRenders& renders_;
  std::optional<Groups::iterator> group_;
  // These two are numbers of the group's pictures.
  uint64_t last_seen_ = 0;
  uint64_t last_drawn_ = 0;
};

}  // namespace afar
