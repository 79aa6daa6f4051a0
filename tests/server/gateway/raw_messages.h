#pragma once

#include <absl/status/status.h>
#include <google/protobuf/text_format.h>
#include <gtest/gtest.h>

#include <memory>
#include <stdexcept>
#include <string>

#include "tests/server/gateway/raw_client.h"

// Tokens and protobuf messages for a RawClient.

namespace afar {

inline std::string Bearer(const std::string& token) {
  return "Authorization: Bearer " + token + "\r\n";
}

inline std::string AsSubprotocol(const std::string& token) {
  return "Sec-WebSocket-Protocol: afar.v1, afar.bearer." + token + "\r\n";
}

inline std::unique_ptr<RawClient> OpenSocket(uint16_t port, const std::string& target,
                                             const std::string& more_headers = "",
                                             const RawClient::Options& options = {}) {
  auto client = std::make_unique<RawClient>(port, options);
  EXPECT_EQ(client->Upgrade(target, more_headers).status, 101) << target;
  return client;
}

// Sends a message that is given in text format.
template <class Message>
void SendAs(const RawClient& client, const std::string& text) {
  Message message;
  ASSERT_TRUE(google::protobuf::TextFormat::ParseFromString(text, &message));
  client.SendMessage(message.SerializeAsString());
}

// The next message, after any pings. Throws if the WebSocket closes first.
template <class Message>
Message ReceiveAs(RawClient& client) {
  RawClient::Frame frame = client.ReadFrame();
  for (; frame.opcode == RawClient::kPing; frame = client.ReadFrame()) {
    client.SendMessage(frame.payload, RawClient::kPong);
  }
  Message message;
  if (frame.opcode != RawClient::kBinary || !message.ParseFromString(frame.payload)) {
    throw std::runtime_error("no message came");
  }
  return message;
}

// The status in `ended`, after any other messages. The WebSocket must then close.
template <class Message>
absl::Status AwaitEnd(RawClient& client) {
  auto message = ReceiveAs<Message>(client);
  while (!message.has_ended()) message = ReceiveAs<Message>(client);
  EXPECT_EQ(client.ReadFrame().opcode, RawClient::kClose);
  return {static_cast<absl::StatusCode>(message.ended().code()), message.ended().message()};
}

}  // namespace afar
