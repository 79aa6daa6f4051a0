// The WebSockets.

#include <google/protobuf/unknown_field_set.h>

#include <algorithm>

#include "afar/v1/gateway.pb.h"
#include "afar/v1/presentation.pb.h"
#include "server/gateway/gateway_metrics.h"
#include "server/gateway/presentations.h"
#include "server/gateway/routes.h"

namespace afar {
namespace {

using Audience = HttpRoute::Audience;
using Requests = Upstream::SocketMethod::Requests;

// Starts a WebSocket's work at its first message, and runs `ended` once.
using Begin = std::function<void(const Upstream::Caller& caller, const Url& url,
                                 const std::string& first_message, Upstream::Ended ended)>;

template <class Response>
void SendEnded(HttpConnection& connection, const absl::Status& status) {
  Response last;
  *last.mutable_ended() = ToStreamEnded(status);
  connection.SendLast(last.SerializeAsString());
}

// A LibraryEvent whose field of this number holds the response.
template <int kField>
std::string AsEvent(const std::string& response) {
  v1::LibraryEvent event;
  v1::LibraryEvent::GetReflection()->MutableUnknownFields(&event)->AddLengthDelimited(kField,
                                                                                      response);
  return event.SerializeAsString();
}

struct Socket {
  const char* path;
  const char* label;
  Audience audience;
  Begin begin;
  void (*send_ended)(HttpConnection& connection, const absl::Status& status);

  void Accept(const HttpRequest& request, const Url& url, const HttpReply& reply) const {
    if (!request.wants_websocket) {
      return reply(ErrorResponse(absl::InvalidArgumentError("this is a WebSocket's URL"), 426));
    }
    reply.metrics->CountRequest(label, 101);
    const bool offered = std::ranges::count(request.subprotocols, kSubprotocol) > 0;
    HttpConnection& connection = *reply.caller.connection;
    connection.AcceptWebSocket(
        offered ? kSubprotocol : "", [this, url, reply](const std::string& first_message) {
          reply.metrics->SocketBegan(label);
          begin(reply.caller, url, first_message, [this, reply](const absl::Status& status) {
            reply.metrics->SocketEnded(label, status.code());
            send_ended(*reply.caller.connection, status);
          });
        });
    connection.OnDrain([this, &connection] { send_ended(connection, GatewayStopping()); });
  }
};

Begin Carrying(Upstream& upstream, const Upstream::SocketMethod& method) {
  return [&upstream, method](const Upstream::Caller& caller, const Url& /*url*/,
                             const std::string& first_message, Upstream::Ended ended) {
    upstream.Carry(caller, method, first_message, std::move(ended));
  };
}

Begin Presenting(const RouteOptions& options) {
  return [presentations = std::make_shared<Presentations>(options.upstream, options.metrics,
                                                          options.recheck_time)](
             const Upstream::Caller& caller, const Url& url, const std::string& first_message,
             Upstream::Ended ended) {
    presentations->Attend(caller, SceneOf(url), first_message, std::move(ended));
  };
}

}  // namespace

void AddSocketRoutes(const RouteOptions& options, HttpRoutes& routes) {
  const Upstream::SocketMethod stream = {.path = "/afar.v1.RenderService/Stream",
                                         .request_type = &v1::StreamRequest::default_instance(),
                                         .requests = Requests::kEndless};
  const Upstream::SocketMethod upload = {
      .path = "/afar.v1.LibraryService/UploadScene",
      .request_type = &v1::UploadSceneRequest::default_instance(),
      .requests = Requests::kUntilEmpty,
      .wrap = AsEvent<v1::LibraryEvent::kUploadedFieldNumber>,
      .outlasts_drain = true};
  const Upstream::SocketMethod compile = {
      .path = "/afar.v1.LibraryService/CompileScene",
      .request_type = &v1::CompileSceneRequest::default_instance(),
      .requests = Requests::kOne,
      .wrap = AsEvent<v1::LibraryEvent::kCompileFieldNumber>,
      .outlasts_drain = true};
  const Socket sockets[] = {
      {"/v1/stream", "stream", Audience::kListedSites, Carrying(options.upstream, stream),
       SendEnded<v1::StreamResponse>},
      {"/v1/upload", "upload", Audience::kOwnSite, Carrying(options.upstream, upload),
       SendEnded<v1::LibraryEvent>},
      {"/v1/compile", "compile", Audience::kOwnSite, Carrying(options.upstream, compile),
       SendEnded<v1::LibraryEvent>},
      {"/v1/scenes/{scene}/presentation", "presentation", Audience::kListedSites,
       Presenting(options), SendEnded<v1::PresentationResponse>},
  };
  for (const Socket& socket : sockets) {
    options.metrics.DeclareSocket(socket.label);
    routes.push_back({.path = socket.path,
                      .label = socket.label,
                      .answer = std::bind_front(&Socket::Accept, std::make_shared<Socket>(socket)),
                      .audience = socket.audience});
  }
}

}  // namespace afar
