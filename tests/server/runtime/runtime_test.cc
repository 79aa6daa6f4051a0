#include <absl/synchronization/notification.h>
#include <gmock/gmock.h>
#include <nlohmann/json.hpp>
#include <spdlog/sinks/ostream_sink.h>
#include <spdlog/spdlog.h>
#include <sys/resource.h>

#include <random>
#include <sstream>

#include "common/text.h"
#include "server/runtime/alarms.h"
#include "server/runtime/log.h"
#include "server/runtime/process_use.h"
#include "server/runtime/work_queue.h"

namespace afar {
namespace {

TEST(WorkQueueTest, WhoeverHasHadLessTimeGoesFirst) {
  std::string order;
  {
    const auto heavy = std::make_shared<WorkQueue::Share>();
    const auto light = std::make_shared<WorkQueue::Share>();
    absl::Notification posted;
    WorkQueue queue("test", 1);
    queue.Post([&] { posted.WaitForNotification(); });
    for (int i = 0; i < 3; ++i) {
      const auto long_task = [&] {
        absl::SleepFor(absl::Milliseconds(200));
        order += 'H';
      };
      queue.Post(long_task, heavy);
      queue.Post([&] { order += 'l'; }, light);
    }
    posted.Notify();
  }
  EXPECT_EQ(order, "HlllHH");
}

TEST(WorkQueueTest, OnlyBackgroundThreadsAreNicer) {
  const int before = getpriority(PRIO_PROCESS, 0);
  int inside = 0;
  WorkQueue("test", 1, WorkQueue::Priority::kBackground).Post([&] {
    inside = getpriority(PRIO_PROCESS, 0);
  });
  EXPECT_EQ(inside, std::min(before + 5, 19));
  EXPECT_EQ(getpriority(PRIO_PROCESS, 0), before);
}

TEST(AlarmsTest, RingInTheirOrderAndNeverEarly) {
  std::string order;
  absl::Notification last;
  Alarms alarms;
  const Alarms::Clock::time_point start = Alarms::Clock::now();
  alarms.Set(start + std::chrono::hours(1), [&] { order += 'x'; });
  alarms.Set(start + std::chrono::milliseconds(20), [&] { order += 'a'; });
  alarms.Set(start + std::chrono::milliseconds(40), [&] { last.Notify(); });
  last.WaitForNotification();
  EXPECT_GE(Alarms::Clock::now() - start, std::chrono::milliseconds(40));
  EXPECT_EQ(order, "a");
}

TEST(ProcessUseTest, CountsDescriptorsAndMemory) {
  const ProcessUse before = ProcessUse::Of(getpid());
  const int copy = dup(STDERR_FILENO);
  const std::string ballast(64 << 20, 'x');
  const ProcessUse after = ProcessUse::Of(getpid());
  close(copy);
  EXPECT_EQ(after.descriptors, before.descriptors + 1);
  EXPECT_GT(after.resident_bytes, before.resident_bytes + ballast.find_last_of('x') / 2);
  EXPECT_GE(after.threads, 1);
}

std::string Logged(LogFormat format, const std::string& text) {
  std::ostringstream out;
  const auto before = spdlog::default_logger();
  spdlog::set_default_logger(std::make_shared<spdlog::logger>(
      "test", std::make_shared<spdlog::sinks::ostream_sink_mt>(out)));
  spdlog::set_formatter(MakeLogFormatter(format));
  Log(LogLevel::kWarn, "scene loaded", {{"scene", text}, {"bytes", 12}});
  spdlog::set_default_logger(before);
  return out.str();
}

TEST(LogTest, WritesNamedValues) {
  EXPECT_THAT(Logged(LogFormat::kText, "a \"b\" {}"),
              testing::EndsWith("Z warning: scene loaded scene=\"a \\\"b\\\" {}\" bytes=12\n"));
}

TEST(LogTest, AnyBytesStayOneValueOnOneLine) {
  std::mt19937 random(7);
  const std::string alphabet("\"\\\n\r\0\x1b\xff\xc3\xa9{}:, a", 15);
  for (int round = 0; round < 300; ++round) {
    std::string text(random() % 12, ' ');
    for (char& c : text) c = alphabet[random() % alphabet.size()];
    EXPECT_EQ(std::ranges::count(Logged(LogFormat::kText, text), '\n'), 1);
    const std::string line = Logged(LogFormat::kJson, text);
    EXPECT_EQ(std::ranges::count(line, '\n'), 1);
    const nlohmann::json record = nlohmann::json::parse(line);
    EXPECT_EQ(record.size(), 5);
    EXPECT_EQ(record.at("scene").get<std::string>(), Printable(text));
    EXPECT_EQ(record.at("bytes").get<int>(), 12);
  }
}

}  // namespace
}  // namespace afar
