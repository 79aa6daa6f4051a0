#pragma once

#include <chrono>
#include <map>
#include <memory>
#include <set>
#include <string>
#include <utility>

#include "server/gateway/upstream.h"

namespace afar {

class GatewayMetrics;

// Passes presenters' views on to their spectators: see PresentationRequest in presentation.proto.
// It belongs to the server's thread, and must outlive the connections.
//
// A room lasts only while a connection is in it, and holds one view, so the limit on connections
// bounds both the rooms and their memory.
class Presentations {
 public:
  // Every `recheck_time`, the service is asked whether each caller may still see the scene.
  Presentations(Upstream& upstream, GatewayMetrics& metrics, std::chrono::milliseconds recheck_time)
      : upstream_(upstream), metrics_(metrics), recheck_time_(recheck_time) {}

  // Takes over the caller's WebSocket. `ended` runs once, with OK if the caller leaves.
  void Attend(const Upstream::Caller& caller, const std::string& scene,
              const std::string& first_message, Upstream::Ended ended);

 private:
  class Attendee;

  struct Room {
    Attendee* presenter = nullptr;
    std::set<Attendee*> spectators;
    // The newest, as a PresentationResponse, or null. It outlasts its presenter.
    std::shared_ptr<const std::string> view;
  };

  Upstream& upstream_;
  GatewayMetrics& metrics_;
  const std::chrono::milliseconds recheck_time_;
  std::map<std::pair<std::string, std::string>, Room> rooms_;  // By scene and id.
};

}  // namespace afar
