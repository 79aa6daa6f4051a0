// Entity tags and gzip.

#include <absl/strings/str_join.h>

#include <random>
#include <set>

#include "common/web_page.h"
#include "server/gateway/gzip.h"
#include "server/gateway/known_tags.h"
#include "tests/server/gateway/gateway_fixture.h"
#include "tests/support/process.h"

namespace afar {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

constexpr const char* kPictures[] = {"/v1/scenes/a/image.png", "/v1/scenes/a/thumbnail.jpg"};
constexpr const char* kQuotedTag = "\"0123abcd\"";
constexpr const char* kGzip = "Accept-Encoding: gzip\r\n";

std::string IfNoneMatch(const std::string& list) { return "If-None-Match: " + list + "\r\n"; }

// By the gzip program, which has an inflater of its own.
std::string Gunzip(const std::string& bytes) {
  const TemporaryFolder folder;
  const Outcome outcome = RunProcess({"gzip", "-dc", folder.Write("file.gz", bytes)});
  EXPECT_EQ(outcome.exit_code, 0) << outcome.err;
  return outcome.out;
}

TEST(KnownTags, ReadsAListAndLeavesOutWhatIsNoTag) {
  EXPECT_THAT(KnownTags(" \"a\" ,, W/\"b\",\t\"c\"").tags(), ElementsAre("a", "b", "c"));
  EXPECT_THAT(KnownTags("a, w/\"b\", \"c\"d, \"\", \"\xff\", \"e,f\", \"g\", \"h").tags(),
              ElementsAre("g"));
  EXPECT_TRUE(KnownTags(" * ").Has("a"));
  for (const char* list : {"", "\"*\"", "\"A\"", "\"aa\"", "\"b\", *", "\"b,\"a\""}) {
    EXPECT_FALSE(KnownTags(list).Has("a")) << list;
  }
}

TEST(KnownTags, FindsEveryTagOfARandomList) {
  std::mt19937 random(1);
  for (int i = 0; i < 500; ++i) {
    std::vector<std::string> tags;
    std::vector<std::string> members;
    for (size_t count = random() % 8; count > 0; --count) {
      tags.push_back(absl::StrCat(absl::Hex(random())));
      members.push_back(absl::StrCat(random() % 2 == 0 ? "W/\"" : "\"", tags.back(), "\""));
      if (random() % 2 == 0) members.emplace_back("\"another server's, with a comma\"");
    }
    EXPECT_EQ(KnownTags(absl::StrJoin(members, i % 2 == 0 ? "," : " ,\t, ")).tags(), tags);
  }
}

TEST(AcceptsGzip, WeighsTheCodings) {
  for (const char* yes : {"gzip", "br, GZip ;Q=0.001", "x-gzip", "*", "identity;q=0.5, gzip",
                          "*;q=0, gzip;q=1.0", "gzip, identity"}) {
    EXPECT_TRUE(AcceptsGzip(yes)) << yes;
  }
  for (const char* no :
       {"", "br", "gzipped", "gzip;q=0", "gzip; q=0.000", "*, gzip;q=0", "*;q=0", "gzip;q=nan",
        "gzip;q=2", "gzip;level=9", "gzip;q=0.5, identity", "gzip;q=0.5, *"}) {
    EXPECT_FALSE(AcceptsGzip(no)) << no;
  }
}

TEST(Gzip, TakesNothingAndNoise) {
  std::mt19937 random(1);
  std::string noise(200000, 0);
  for (char& byte : noise) byte = static_cast<char>(random());
  EXPECT_EQ(Gunzip(Must(Gzip(noise))), noise);
  EXPECT_EQ(Gunzip(Must(Gzip(""))), "");
}

TEST_F(GatewayTest, ServesEachPageFilePlainOrGzippedUnderATagOfItsOwn) {
  std::set<std::string> tags;
  RawClient client(gateway_->port());
  for (const PageFile& file : PageFiles()) {
    const std::string target = "/" + std::string(file.name);
    SCOPED_TRACE(target);
    RawResponse plain = client.Get(target, "Accept-Encoding: gzip;q=0, br\r\n");
    EXPECT_EQ(plain.body, file.bytes);
    EXPECT_FALSE(plain.headers.contains("content-encoding"));
    RawResponse packed = client.Get(target, "Accept-Encoding: br\r\nAccept-Encoding: gzip\r\n");
    EXPECT_EQ(packed.headers["content-encoding"], "gzip");
    EXPECT_EQ(Gunzip(packed.body), file.bytes);
    EXPECT_EQ(client.Ask("HEAD", target, kGzip).headers, packed.headers);
    tags.insert({plain.headers["etag"], packed.headers["etag"]});

    RawResponse same = client.Get(target, kGzip + IfNoneMatch("W/" + packed.headers["etag"]));
    EXPECT_EQ(same.status, 304);
    for (const char* name : {"content-encoding", "content-length", "content-type"}) {
      packed.headers.erase(name);
    }
    EXPECT_EQ(same.headers, packed.headers);
    EXPECT_EQ(same.headers["vary"], "Origin, Accept-Encoding");
    EXPECT_EQ(client.Get(target, IfNoneMatch(packed.headers["etag"])).status, 200);
    EXPECT_EQ(client.Get(target, IfNoneMatch("*")).status, 304);
  }
  EXPECT_EQ(tags.size(), 2 * PageFiles().size());
}

TEST_F(GatewayTest, DrawsNothingForAClientThatHasThePicture) {
  RawClient client(gateway_->port());
  for (const char* target : kPictures) {
    SCOPED_TRACE(target);
    RawResponse first = client.Get(target);
    EXPECT_EQ(first.headers["etag"], kQuotedTag);
    EXPECT_EQ(first.headers["cache-control"], "private, no-cache");
    first.headers.erase("content-length");
    first.headers.erase("content-type");
    for (const std::string& headers :
         {IfNoneMatch(kQuotedTag), IfNoneMatch("\"old\", W/\"0123abcd\""),
          IfNoneMatch("\"old\"") + IfNoneMatch(kQuotedTag)}) {
      const RawResponse again = client.Get(target, headers);
      EXPECT_EQ(again.status, 304);
      EXPECT_EQ(again.headers, first.headers);
    }
  }
  EXPECT_EQ(service_->drawn, 2);
  // So no 304 had a body.
  client.SendGet("/healthz", "Connection: close\r\n");
  EXPECT_THAT(client.ReadRest(), testing::StartsWith("HTTP/1.1 200"));
}

TEST_F(GatewayTest, AnswersAStarOrALongListOnlyIfThereIsAPicture) {
  std::string list;
  for (int i = 0; i < 1000; ++i) absl::StrAppend(&list, "\"", i, "\",");
  for (const char* target : kPictures) {
    EXPECT_EQ(Get(target, IfNoneMatch("*")).status, 304);
    EXPECT_EQ(Get(target, IfNoneMatch(list + kQuotedTag)).status, 304);
    const std::string request = Get(target, IfNoneMatch(list)).body;
    EXPECT_THAT(request, testing::EndsWith("known_etags: \"14\" known_etags: \"15\""));
  }
  RawResponse missing = Get("/v1/scenes/5/thumbnail.jpg", IfNoneMatch("*"));
  EXPECT_EQ(missing.status, 404);
  EXPECT_FALSE(missing.headers.contains("etag"));
}

TEST_F(GatewayTest, TakesNoHarmFromJunkInPlaceOfTags) {
  std::mt19937 random(1);
  const std::string alphabet = "\"\"\",W/*a \t\\\x80\xc3\xff";
  RawClient client(gateway_->port());
  for (int i = 0; i < 200; ++i) {
    std::string junk(2 + random() % 300, 0);
    for (char& byte : junk) byte = alphabet[random() % alphabet.size()];
    // The service would refuse to parse a tag that is not UTF-8.
    ASSERT_EQ(client.Get(kPictures[i % 2], IfNoneMatch("x" + junk)).status, 200) << junk;
  }
  EXPECT_THAT(client.Get(kPictures[0], IfNoneMatch('"' + std::string(9000, 'a') + '"')).body,
              testing::Not(HasSubstr("known_etags")));
}

}  // namespace
}  // namespace afar
