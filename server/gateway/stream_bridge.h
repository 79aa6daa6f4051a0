#pragma once

#include <functional>
#include <string>

#include "server/gateway/upstream.h"

namespace afar {

class Dialer;

// Upstream::Stream(). Each stream dials anew, so that a TCP balancer can spread the viewers.
void BridgeStream(Dialer& dialer, const Upstream::Caller& caller, const std::string& subprotocol,
                  std::function<void()> began, std::function<void(absl::Status)> ended);

}  // namespace afar
