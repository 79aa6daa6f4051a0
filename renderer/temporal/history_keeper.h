#pragma once

#include <optional>
#include <string>

#include "renderer/frame/pass.h"

namespace afar {

// Remembers one viewer's last frame, and says what the next may take over from it.
class HistoryKeeper {
 public:
  // The next frame starts afresh.
  void Forget() { last_.reset(); }

  // For a frame that no pass has prepared yet. `centered` is its camera through the pixels'
  // centres. The history is then lost unless Keep() follows, once the frame is drawn.
  History Begin(const Frame& frame, const Camera& centered);
  void Keep(const Frame& frame);

 private:
  struct Drawn {
    History history;  // As the next frame gets it.
    Camera centered;
    PixelGrid grid;
    uint64_t pose_number;
  };

  std::optional<Drawn> last_;
  Drawn begun_ = {};
  // All that says how surfaces are lit, as bytes.
  std::string light_;
  std::string last_light_;
};

}  // namespace afar
