#pragma once

#include <absl/status/statusor.h>

#include "server/gateway/http_server.h"
#include "server/gateway/routes.h"

namespace afar {

// Finds each request's route, checks that its sender may use it, and counts the answer.
absl::StatusOr<HttpServer::Handler> MakeRouter(RouteOptions options);

}  // namespace afar
