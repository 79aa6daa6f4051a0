#pragma once

#include <vector>

#include "server/service/metrics.h"

namespace afar {

struct ServiceContext;

// The metrics that are read at a scrape: of the calls, the scenes, the queues and the process.
std::vector<Metrics::Reading> ReadingsOf(ServiceContext& context);

}  // namespace afar
