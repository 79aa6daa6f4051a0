#include "server/gateway/reply.h"

#include "server/gateway/gateway_metrics.h"

namespace afar {

void HttpReply::operator()(HttpResponse response) const {
  metrics->CountRequest(label, response.status);
  response.shared_with = shared_with;
  caller.connection->Respond(std::move(response));
}

}  // namespace afar
