#include "server/access/gatekeeper.h"

#include <random>

#include "common/file.h"
#include "tests/support/files.h"
#include "tests/support/status_matchers.h"

namespace afar {
namespace {

using absl::StatusCode;

constexpr char kToken[] = "Abc.def_0123~456-789";

TEST(TokenListTest, ReadsRolesAndScenes) {
  const TokenList list = Must(TokenList::Parse(
      absl::StrCat("# Who may call\n\n\tops  admin 0123456789abcdef # all\n\"A guest\" viewer ",
                   kToken, " hall \"west #2\"")));
  EXPECT_TRUE(list.Find("0123456789abcdef")->is_admin);
  EXPECT_TRUE(list.Find("0123456789abcdef")->MaySee("any"));
  const Caller& guest = *list.Find(kToken);
  EXPECT_EQ(guest.name, "A guest");
  EXPECT_FALSE(guest.is_admin);
  EXPECT_THAT(*guest.scenes, testing::ElementsAre("hall", "west #2"));
}

TEST(TokenListTest, FindsNoTokenButTheExactOne) {
  const TokenList list = Must(TokenList::Parse(absl::StrCat("a viewer ", kToken)));
  std::mt19937 random(3);
  for (int round = 0; round < 500; ++round) {
    std::string guess = kToken;
    guess[random() % guess.size()] = static_cast<char>(random());
    if (round % 2 == 0) guess.resize(random() % 24);
    EXPECT_EQ(list.Find(guess) != nullptr, guess == kToken);
  }
}

TEST(TokenListTest, ErrorsNameTheLineAndNeverTheToken) {
  const std::pair<std::string, const char*> cases[] = {
      {absl::StrCat("\n", kToken), "line 2: expected NAME ROLE TOKEN"},
      {absl::StrCat("a ", kToken, " admin"), "line 1: the second word must be the role"},
      {"a admin Abc.def", "16 to 256"},
      {absl::StrCat("a admin ", kToken, "=="), "letters, digits"},
      {absl::StrCat("a admin \"", kToken), "a quote is open"},
      {absl::StrCat("a admin ", kToken, "\nb viewer ", kToken), "line 2: an earlier line"},
      {"# nobody\n", "no token"},
  };
  for (const auto& [text, cause] : cases) {
    const absl::Status status = TokenList::Parse(text).status();
    EXPECT_TRUE(FailsWith(status, StatusCode::kInvalidArgument, cause));
    EXPECT_THAT(status.ToString(), testing::Not(testing::HasSubstr("Abc.def")));
  }
}

TEST(GatekeeperTest, KeepsTheOldTokensWhileTheFileIsBad) {
  const TemporaryFolder folder;
  const auto file =
      folder.Write("tokens", absl::StrCat("\xef\xbb\xbf", "a admin ", kToken, "\r\n"));
  const auto gatekeeper = Must(Gatekeeper::Create({.token_file = file}));
  const Gatekeeper::Credentials credentials = {absl::StrCat("bearer ", kToken)};
  EXPECT_EQ(Must(gatekeeper->Identify(credentials)).name, "a");
  EXPECT_EQ(gatekeeper->Identify({kToken}).status().code(), StatusCode::kUnauthenticated);

  ASSERT_OK(WriteFile(file, ""));
  gatekeeper->Reload();
  std::filesystem::remove(file);
  gatekeeper->Reload();
  const Caller caller = Must(gatekeeper->Identify(credentials));

  ASSERT_OK(WriteFile(file, absl::StrCat("a viewer ", kToken, " hall")));
  gatekeeper->Reload();
  EXPECT_FALSE(Must(gatekeeper->Identify(credentials)).is_admin);
  EXPECT_OK(gatekeeper->StillAllows(caller, "hall"));
  EXPECT_FALSE(gatekeeper->StillAllows(caller, "vault").ok());
}

TEST(GatekeeperTest, WithoutTokensAGatewayCanOnlyLowerTheRole) {
  const auto local = Must(Gatekeeper::Create({.anonymous_is_admin = true}));
  EXPECT_TRUE(Must(local->Identify({})).is_admin);
  EXPECT_FALSE(Must(local->Identify({.anonymous = "viewer"})).is_admin);
  EXPECT_TRUE(FailsWith(local->Identify({.anonymous = "refuse"}), StatusCode::kUnauthenticated,
                        "--allow-anonymous"));
  const auto open = Must(Gatekeeper::Create({}));
  EXPECT_FALSE(Must(open->Identify({})).is_admin);
  EXPECT_FALSE(open->Identify({.anonymous = "admin"}).ok());
}

TEST(TokenBucketTest, AllowsABurstAndThenItsRate) {
  TokenBucket bucket(/*per_second=*/10, /*burst=*/3);
  TokenBucket::Clock::time_point now = TokenBucket::Clock::now();
  for (int i = 0; i < 3; ++i) EXPECT_EQ(bucket.Take(now).count(), 0);
  EXPECT_EQ(bucket.Take(now).count(), 100);
  int allowed = 0;
  for (int i = 0; i < 10'050; ++i) {
    now += std::chrono::milliseconds(1);
    if (bucket.Take(now).count() == 0) ++allowed;
  }
  EXPECT_EQ(allowed, 100);
}

}  // namespace
}  // namespace afar
