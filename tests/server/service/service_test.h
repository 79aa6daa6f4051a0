#pragma once

#include "client/connection.h"
#include "common/retry_hint.h"
#include "tests/server/support/test_server.h"
#include "tests/support/status_matchers.h"

// A real server on a free port, the real client, and a real decoder.

namespace afar {

inline constexpr char kFrames[] = R"(afar_frames_total{codec="h264"})";

// Its tests call Serve() themselves.
class UnstartedTest : public testing::Test, public TestServer {
 protected:
  // For calls that the client library would not make.
  std::shared_ptr<Connection> RawConnection() const {
    return Must(Connection::Open(server->address(), client_options));
  }
};

class ServiceTest : public UnstartedTest {
 protected:
  void SetUp() override { Serve(); }
};

}  // namespace afar
