#pragma once

#include <string>

#include "server/gateway/upstream.h"

namespace afar {

class Dialer;

// Upstream::Carry(). Each call dials anew, so that a TCP balancer can spread the viewers, and an
// upload delays no other call.
void BridgeCall(Dialer& dialer, const Upstream::Caller& caller,
                const Upstream::SocketMethod& method, const std::string& first_message,
                Upstream::Ended ended);

}  // namespace afar
