#include "server/gateway/http_server.h"

#include <random>
#include <thread>

#include "common/file.h"
#include "tests/server/gateway/raw_client.h"
#include "tests/support/certificate.h"
#include "tests/support/files.h"
#include "tests/support/status_matchers.h"

namespace afar {
namespace {

using std::chrono::milliseconds;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::Pair;

// More than the kernel's socket buffers take.
constexpr size_t kLargeBytes = size_t{48} << 20;

// Answers with the request's target. A WebSocket gets its first message back, and is listened to.
std::unique_ptr<HttpServer> StartEcho(const HttpLimits& limits = {},
                                      const std::string& certificate = "",
                                      const std::string& key = "") {
  const auto echo = [](const HttpRequest& request, const std::shared_ptr<HttpConnection>& client) {
    if (request.wants_websocket) {
      return client->AcceptWebSocket("", [client](const std::string& first) {
        client->Send(first, [] {});
        client->Receive([client](const std::string& second) { client->SendLast(second); });
      });
    }
    client->Respond(
        {.content_type = "text/plain",
         .body = request.target == "/large" ? std::string(kLargeBytes, 'x') : request.target});
  };
  return Must(HttpServer::Start({.address = {.host = "127.0.0.1"},
                                 .handler = echo,
                                 .limits = limits,
                                 .tls_certificate = certificate,
                                 .tls_key = key}));
}

TEST(Url, UndoesEscapesAfterSplitting) {
  const Url url = Must(ParseUrl("/a%2Fb/caf%C3%a9+1?param=sun%3D1&set=a=b&&flag&x=%26+%2B"));
  EXPECT_THAT(url.path, ElementsAre("a/b", "café+1"));
  EXPECT_THAT(url.query, ElementsAre(Pair("param", "sun=1"), Pair("set", "a=b"), Pair("flag", ""),
                                     Pair("x", "& +")));
  for (const char* bad : {"/%", "/%4", "/%4g", "/%-1", "/?a=%", "/?%zz"}) {
    EXPECT_TRUE(FailsWith(ParseUrl(bad), absl::StatusCode::kInvalidArgument, "hexadecimal")) << bad;
  }
  EXPECT_FALSE(ParseUrl("*").ok());
}

TEST(Address, ParsesWhatItWrites) {
  for (const char* text : {"127.0.0.1:0", "localhost:65535", "[::1]:8080"}) {
    EXPECT_EQ(ToString(ParseAddress(text).value()), text);
  }
  for (const char* bad : {"", "8080", ":8080", "a:", "a:65536", "a:-1", "::1:80", "http://a:80"}) {
    EXPECT_FALSE(ParseAddress(bad).has_value()) << bad;
  }
}

TEST(HttpServer, AnswersPipelinedRequestsInOrder) {
  const auto server = StartEcho();
  RawClient client(server->address().port);
  client.Write("GET /1 HTTP/1.1\r\n\r\nHEAD /22 HTTP/1.1\r\n\r\nGET /3 HTTP/1.0\r\n\r\n");
  EXPECT_EQ(client.ReadResponse().body, "/1");
  EXPECT_EQ(client.ReadHeaders().headers["content-length"], "3");
  EXPECT_EQ(client.ReadResponse().body, "/3");
  EXPECT_EQ(client.ReadRest(), "");
}

TEST(HttpServer, ReadsNoBodyAndRefusesWhatItCannotServe) {
  const auto server = StartEcho();
  const std::string body = "GET /inside HTTP/1.1\r\n\r\n";
  const std::string with_body = " / HTTP/1.1\r\nContent-Length: 24\r\n\r\n" + body;
  const std::tuple<std::string, int, std::string> cases[] = {
      {"POST" + with_body, 200, "/"},
      {"GET" + with_body, 200, "/"},
      {"GET /" + std::string(20000, 'a') + " HTTP/1.1\r\n\r\n", 431, "16384 bytes"},
      {"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n", 400, "HTTP/1.1"},
      {"\x16\x03\x01 a browser's TLS hello", 400, "plain HTTP"},
  };
  for (const auto& [request, status, words] : cases) {
    RawClient client(server->address().port);
    client.Write(request);
    const RawResponse response = client.ReadResponse();
    EXPECT_EQ(response.status, status);
    EXPECT_THAT(response.body, HasSubstr(words));
    EXPECT_EQ(client.ReadRest(), "");
  }
}

TEST(HttpServer, OutlivesDamagedRequests) {
  const auto server = StartEcho();
  std::mt19937 random(1);
  for (int i = 0; i < 300; ++i) {
    std::string request =
        "GET /a?b=c HTTP/1.1\r\nHost: a\r\nConnection: Upgrade\r\nUpgrade: websocket\r\n"
        "Sec-WebSocket-Version: 13\r\nSec-WebSocket-Key: dGhlIHNhbXBsZSBub25jZQ==\r\n\r\n";
    for (int j = 0; j < 2; ++j) request[random() % request.size()] = static_cast<char>(random());
    RawClient(server->address().port).Write(request.substr(0, random() % (2 * request.size())));
  }
  EXPECT_EQ(RawClient(server->address().port).Get("/alive").body, "/alive");
}

TEST(HttpServer, DropsSilentClients) {
  const auto server = StartEcho({.request_time = milliseconds(300)});
  RawClient unfinished(server->address().port);
  unfinished.Write("GET / HT");
  RawClient mute(server->address().port);
  ASSERT_EQ(mute.Upgrade("/").status, 101);
  EXPECT_EQ(unfinished.ReadRest(), "");
  EXPECT_EQ(mute.ReadRest(), "");
}

TEST(HttpServer, GivesAHeaderOneDeadlineHoweverItTrickles) {
  const auto server = StartEcho({.request_time = milliseconds(500)});
  RawClient client(server->address().port);
  ASSERT_EQ(client.Get("/first").status, 200);
  client.Write("GET /second HTTP/1.1\r\n");
  int lines = 0;
  while (lines < 600 && client.Write("A: b\r\n")) {
    std::this_thread::sleep_for(milliseconds(30));
    ++lines;
  }
  EXPECT_LT(lines, 600);
}

TEST(HttpServer, ClosesAnIdleConnection) {
  const auto server = StartEcho({.idle_time = milliseconds(100)});
  RawClient client(server->address().port);
  ASSERT_EQ(client.Get("/").status, 200);
  EXPECT_EQ(client.ReadRest(), "");
}

TEST(HttpServer, CountsAHeaderWholeHoweverItIsCut) {
  const auto server = StartEcho({.header_bytes = 5000});
  std::mt19937 random(2);
  for (size_t size = 4990; size < 5010; ++size) {
    std::string request = "GET /" + std::string(random() % 3000, 'a');
    request += " HTTP/1.1\r\n";
    while (request.size() < size - 100) request += "Name: value\r\n";
    request += "Last: ";
    request.resize(size - 4, 'a');
    request += "\r\n\r\n";
    RawClient client(server->address().port);
    for (size_t at = 0, piece = 0; at < size; at += piece) {
      piece = 1 + random() % 1000;
      client.Write(request.substr(at, piece));
      std::this_thread::sleep_for(milliseconds(1));
    }
    EXPECT_EQ(client.ReadResponse().status, size <= 5000 ? 200 : 431) << size;
  }
}

TEST(HttpServer, DropsAClientThatStallsItsHandshake) {
  const TemporaryFolder folder;
  const TestCertificate files = MakeCertificate(folder.path());
  const auto server = StartEcho({.request_time = milliseconds(300)},
                                Must(ReadFile(files.certificate)), Must(ReadFile(files.key)));
  RawClient silent(server->address().port);
  RawClient unfinished(server->address().port);
  unfinished.Write("\x16\x03\x01\x01");
  EXPECT_EQ(silent.ReadRest(), "");
  EXPECT_EQ(unfinished.ReadRest(), "");
}

TEST(HttpServer, DropsAWebSocketThatAnswersNoPing) {
  const auto server = StartEcho({.stall_time = milliseconds(600)});
  RawClient client(server->address().port);
  ASSERT_EQ(client.Upgrade("/").status, 101);
  client.SendMessage("hello");
  EXPECT_EQ(client.ReadFrame().payload, "hello");
  EXPECT_EQ(client.ReadFrame().opcode, RawClient::kPing);
  EXPECT_EQ(client.ReadFrame().opcode, RawClient::kNone);
}

TEST(HttpServer, KeepsAnIdleWebSocketThatAnswersPings) {
  const auto server = StartEcho({.stall_time = milliseconds(2000)});
  RawClient client(server->address().port);
  ASSERT_EQ(client.Upgrade("/").status, 101);
  client.SendMessage("hello");
  EXPECT_EQ(client.ReadFrame().payload, "hello");
  for (int i = 0; i < 3; ++i) {
    const RawClient::Frame ping = client.ReadFrame();
    ASSERT_EQ(ping.opcode, RawClient::kPing);
    client.SendMessage(ping.payload, RawClient::kPong);
  }
  client.SendMessage("still here");
  EXPECT_EQ(client.ReadFrame().payload, "still here");
}

TEST(HttpServer, DoesNotBlameAClientThatItHoldsBack) {
  const auto pause = [](const HttpRequest& /*request*/,
                        const std::shared_ptr<HttpConnection>& client) {
    client->AcceptWebSocket("", [client](const std::string& /*first*/) {
      client->After(milliseconds(3000), [client] {
        client->Receive([client](const std::string& second) { client->SendLast(second); });
      });
    });
  };
  const auto server = Must(HttpServer::Start({.address = {.host = "127.0.0.1"},
                                              .handler = pause,
                                              .limits = {.stall_time = milliseconds(2000)}}));
  RawClient client(server->address().port);
  ASSERT_EQ(client.Upgrade("/").status, 101);
  client.SendMessage("first");
  client.SendMessage("second");
  EXPECT_EQ(client.ReadFrame().payload, "second");
}

TEST(HttpServer, ClosesAWebSocketOnAMessageThatIsTooLarge) {
  const auto server = StartEcho({.message_bytes = 1000});
  RawClient client(server->address().port);
  ASSERT_EQ(client.Upgrade("/").status, 101);
  client.SendMessage(std::string(1000, 'a'));
  EXPECT_EQ(client.ReadFrame().payload.size(), 1000);
  client.SendMessage(std::string(1001, 'a'));
  const RawClient::Frame frame = client.ReadFrame();
  EXPECT_EQ(frame.opcode, RawClient::kClose);
  EXPECT_EQ(frame.payload, "\x03\xf1");  // 1009: too big.
}

TEST(HttpServer, BoundsTheBodiesThatWaitForReaders) {
  const auto server = StartEcho({.unsent_bytes = kLargeBytes});
  RawClient slow(server->address().port);
  slow.SendGet("/large", "Connection: close\r\n");
  ASSERT_EQ(slow.ReadHeaders().status, 200);
  RawClient other(server->address().port);
  EXPECT_EQ(other.Get("/large").status, 503);
  EXPECT_EQ(other.Get("/small").status, 200);
  EXPECT_EQ(slow.ReadRest().size(), kLargeBytes);
  EXPECT_EQ(other.Get("/large").body.size(), kLargeBytes);
}

TEST(HttpServer, GivesAStalledReadersPlaceToTheNextClient) {
  const auto server =
      StartEcho({.connections = 1, .spare_connections = 0, .stall_time = milliseconds(300)});
  RawClient stalled(server->address().port);
  stalled.SendGet("/large");
  EXPECT_EQ(RawClient(server->address().port).Get("/next").body, "/next");
  // It was dropped before the next was accepted, or it would get the whole body now.
  EXPECT_LT(stalled.ReadRest().size(), kLargeBytes);
}

}  // namespace
}  // namespace afar
