// /v1/upload and /v1/compile.

#include <future>
#include <random>

#include "afar/v1/gateway.pb.h"
#include "tests/server/gateway/gateway_fixture.h"

namespace afar {
namespace {

using absl::StatusCode;
using Socket = std::unique_ptr<RawClient>;

constexpr size_t kPieceBytes = size_t{60} << 10;
// 120 MiB: more than the sockets and gRPC's window take.
constexpr int kManyPieces = 2048;

std::string Piece(size_t bytes) {
  v1::UploadSceneRequest piece;
  piece.set_data(std::string(bytes, 'x'));
  return piece.SerializeAsString();
}

v1::LibraryEvent Next(const Socket& socket) { return ReceiveAs<v1::LibraryEvent>(*socket); }
absl::Status End(const Socket& socket) { return AwaitEnd<v1::LibraryEvent>(*socket); }

class LibrarySocketTest : public GatewayTest {
 protected:
  Socket Upload(const std::string& scene, const std::string& more_headers = "") const {
    Socket socket = OpenSocket(gateway_->port(), "/v1/upload", more_headers);
    SendAs<v1::UploadSceneRequest>(*socket, "scene: '" + scene + "'");
    return socket;
  }

  Socket Compile(const std::string& scene, const std::string& more_headers = "") const {
    Socket socket = OpenSocket(gateway_->port(), "/v1/compile", more_headers);
    SendAs<v1::CompileSceneRequest>(*socket, "scene: '" + scene + "' main_file: 'main.glb'");
    return socket;
  }

  bool Started() const {
    return Eventually([this] { return service_->started.HasBeenNotified(); });
  }

  // On another thread, counting in `sent_`, until the connection closes.
  std::future<void> SendMany(const Socket& socket) {
    return std::async(std::launch::async, [this, &socket] {
      const std::string piece = Piece(kPieceBytes);
      while (sent_ < kManyPieces && socket->SendMessage(piece)) ++sent_;
    });
  }

  std::atomic<int> sent_ = 0;
};

TEST_F(LibrarySocketTest, CarriesAnUploadUpToItsEmptyMessage) {
  std::mt19937 random(1);
  const Socket socket = Upload("yard");
  uint64_t total = 0;
  for (const char* path : {"path: 'a.gltf'", "path: 'a.bin'"}) {
    SendAs<v1::UploadSceneRequest>(*socket, path);
    // A piece with no bytes is not an empty message.
    for (const size_t bytes : {size_t{0}, kPieceBytes, size_t{random() % kPieceBytes}}) {
      socket->SendMessage(Piece(bytes));
      total += bytes;
    }
  }
  EXPECT_TRUE(Counts("sockets{route=\"upload\"} 1"));
  socket->SendMessage("");
  const v1::UploadSceneResponse uploaded = Next(socket).uploaded();
  EXPECT_EQ(uploaded.bytes(), total);
  EXPECT_THAT(uploaded.scene_files(), testing::ElementsAre("a.gltf", "a.bin"));
  EXPECT_EQ(End(socket), absl::OkStatus());
  EXPECT_TRUE(Counts("sockets_ended_total{code=\"OK\",route=\"upload\"} 1"));
  EXPECT_TRUE(Counts("streams 0"));
}

TEST_F(LibrarySocketTest, NeverTakesHalfAnUploadForAWholeOne) {
  service_->released.Notify();
  Socket socket = Upload("slow");
  socket->SendMessage(Piece(100));
  ASSERT_TRUE(Started());
  socket->SendMessage("\x03\xe8", RawClient::kClose);  // 1000: a normal close.
  socket.reset();
  EXPECT_TRUE(WasCancelled());
  EXPECT_TRUE(Counts("sockets{route=\"upload\"} 0"));

  socket = Upload("yard");
  socket->SendMessage("\xff\xff");
  socket->SendMessage("");
  EXPECT_TRUE(FailsWith(End(socket), StatusCode::kInvalidArgument, "afar.v1.UploadSceneRequest"));
  EXPECT_EQ(service_->changes, 0);
}

TEST_F(LibrarySocketTest, LeavesAnUploadWithNoMessagesToTheService) {
  const Socket socket = OpenSocket(gateway_->port(), "/v1/upload");
  socket->SendMessage("");
  EXPECT_TRUE(FailsWith(End(socket), StatusCode::kInvalidArgument, "no name"));
}

TEST_F(LibrarySocketTest, HoldsAnUploaderBackForASlowService) {
  const Socket socket = Upload("slow");
  std::future<void> sending = SendMany(socket);
  EXPECT_LT(Settled(sent_), kManyPieces / 2);
  service_->released.Notify();
  sending.get();
  socket->SendMessage("");
  EXPECT_EQ(Next(socket).uploaded().bytes(), kManyPieces * kPieceBytes);
}

TEST_F(LibrarySocketTest, TellsARefusalToAClientThatIsStillSending) {
  Socket socket = Upload("full");
  // It reads nothing until it can send no more.
  SendMany(socket).get();
  EXPECT_EQ(Next(socket).ended().ShortDebugString(), "code: 11 message: \"as asked\"");

  socket = Upload("busy");
  socket->SendMessage(Piece(kPieceBytes));
  EXPECT_EQ(Next(socket).ended().retry_after_milliseconds(), 2500);
}

TEST_F(LibrarySocketTest, CarriesACompilesNewsInOrder) {
  const Socket socket = Compile("yard");
  EXPECT_EQ(Next(socket).compile().progress().stage(), "main.glb");
  EXPECT_EQ(Next(socket).compile().compiled().name(), "yard");
  EXPECT_EQ(End(socket), absl::OkStatus());
  EXPECT_TRUE(FailsWith(End(Compile("15")), StatusCode::kDataLoss, "as asked"));
  EXPECT_TRUE(Counts("sockets_ended_total{code=\"DATA_LOSS\",route=\"compile\"} 1"));
}

TEST_F(LibrarySocketTest, HoldsACompileBackForASlowReader) {
  const Socket socket = Compile("chatty");
  EXPECT_LT(Settled(service_->frames), FakeService::kChattyNotes / 2);
  EXPECT_TRUE(Next(socket).compile().has_progress());
  for (int i = 0; i < FakeService::kChattyNotes; ++i) {
    ASSERT_EQ(Next(socket).compile().note().size(), 1 << 20);
  }
  EXPECT_TRUE(Next(socket).compile().has_compiled());
}

TEST_F(LibrarySocketTest, CancelsACompileWhenItsClientLeaves) {
  Socket socket = Compile("slow");
  ASSERT_TRUE(Started());
  socket.reset();
  EXPECT_TRUE(WasCancelled());
}

TEST_F(LibrarySocketTest, EndsACompileOnASecondRequest) {
  const Socket socket = Compile("slow");
  ASSERT_TRUE(Started());
  SendAs<v1::CompileSceneRequest>(*socket, "scene: 'yard'");
  EXPECT_TRUE(FailsWith(End(socket), StatusCode::kInvalidArgument, "after the last"));
  EXPECT_TRUE(WasCancelled());
}

TEST_F(LibrarySocketTest, BothNeedTheToken) {
  RequireToken();
  const auto upload = [this](const std::string& headers) {
    const Socket socket = Upload("yard", headers);
    socket->SendMessage("");
    return End(socket).code();
  };
  for (const std::string& headers :
       {std::string(), Bearer(kWrongToken), AsSubprotocol(kWrongToken)}) {
    EXPECT_EQ(upload(headers), StatusCode::kUnauthenticated);
    EXPECT_EQ(End(Compile("yard", headers)).code(), StatusCode::kUnauthenticated);
  }
  EXPECT_EQ(service_->changes, 0);
  for (const std::string& headers : {Bearer(kToken), AsSubprotocol(kToken)}) {
    EXPECT_EQ(upload(headers), StatusCode::kOk);
    EXPECT_EQ(End(Compile("yard", headers)).code(), StatusCode::kOk);
  }
}

TEST_F(LibrarySocketTest, ADrainLetsThemFinishButNotBegin) {
  Socket upload = Upload("yard");
  Socket compile = Compile("slow");
  Socket mute = OpenSocket(gateway_->port(), "/v1/compile");
  ASSERT_TRUE(Started());
  ASSERT_TRUE(Counts("sockets{route=\"upload\"} 1"));

  auto drained =
      std::async(std::launch::async, [this] { gateway_->Drain(std::chrono::seconds(60)); });
  EXPECT_TRUE(FailsWith(End(mute), StatusCode::kUnavailable, "stopping"));
  upload->SendMessage("");
  EXPECT_EQ(End(upload), absl::OkStatus());
  service_->released.Notify();
  EXPECT_EQ(End(compile), absl::OkStatus());
  for (Socket* socket : {&upload, &compile, &mute}) socket->reset();
  EXPECT_EQ(drained.wait_for(std::chrono::seconds(30)), std::future_status::ready);
}

TEST_F(LibrarySocketTest, StopsInTheMiddleOfAnUploadThatIsHeldBack) {
  const Socket socket = Upload("slow");
  std::future<void> sending = SendMany(socket);
  Settled(sent_);
  gateway_->Drain(std::chrono::milliseconds(50));
  EXPECT_EQ(service_->cancelled, 0);
  gateway_.reset();
  EXPECT_TRUE(WasCancelled());
}

}  // namespace
}  // namespace afar
