#pragma once

#include "client/steady_time.h"

namespace afar {

// The window's one clock.
inline double SteadySeconds() {
  return std::chrono::duration<double>(SteadyNow().time_since_epoch()).count();
}

}  // namespace afar
