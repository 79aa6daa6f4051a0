// What other sites' pages may do: CORS, framing and embedding.

#include "tests/server/gateway/gateway_fixture.h"

namespace afar {
namespace {

using testing::EndsWith;
using testing::HasSubstr;

constexpr const char* kListed = "Origin: https://shop.test\r\n";
constexpr const char* kUnlisted = "Origin: https://other.test\r\n";
constexpr const char* kOwn = "Origin: http://localhost\r\n";
constexpr const char* kAllowOrigin = "access-control-allow-origin";
constexpr const char* kReadable[] = {"/metrics",
                                     "/v1/server",
                                     "/v1/settings",
                                     "/v1/activity",
                                     "/v1/scenes",
                                     "/v1/scenes/a",
                                     "/v1/scenes/a/image.png",
                                     "/v1/scenes/a/thumbnail.jpg",
                                     "/v1/scenes/a/pick?pixel=0,0"};

class OtherSitesTest : public GatewayTest {
 protected:
  OtherSitesTest() { Restart({.allowed_origins = {"https://shop.test", "http://localhost:3000"}}); }

  RawResponse Preflight(const char* origin, const char* method, const std::string& target) const {
    return Ask("OPTIONS", target,
               absl::StrCat(origin, "Access-Control-Request-Method: ", method,
                            "\r\nAccess-Control-Request-Headers: authorization\r\n"));
  }

  int Upgrade(const char* target, const char* origin) const {
    return RawClient(gateway_->port()).Upgrade(target, origin).status;
  }

  static void ExpectShared(RawResponse response, int status) {
    EXPECT_EQ(response.status, status);
    EXPECT_EQ(response.headers[kAllowOrigin], "https://shop.test");
    EXPECT_EQ(response.headers["access-control-expose-headers"], "ETag, Retry-After");
    EXPECT_THAT(response.headers["vary"], HasSubstr("Origin"));
    EXPECT_FALSE(response.headers.contains("access-control-allow-credentials"));
  }

  static void ExpectNotShared(RawResponse response, int status) {
    EXPECT_EQ(response.status, status);
    EXPECT_FALSE(response.headers.contains(kAllowOrigin));
    EXPECT_THAT(response.headers["vary"], HasSubstr("Origin"));
    EXPECT_EQ(response.headers["cross-origin-resource-policy"], "same-origin");
  }
};

TEST_F(OtherSitesTest, OnlyAListedOneReadsTheRoutes) {
  for (const char* target : kReadable) {
    SCOPED_TRACE(target);
    ExpectNotShared(Get(target, kUnlisted), 403);
    ExpectNotShared(Get(target, "Origin: null\r\n"), 403);
    ExpectNotShared(Get(target, "Origin: https://shop.test.other.test\r\n"), 403);
  }
  EXPECT_EQ(service_->drawn, 0);
  for (const char* target : kReadable) {
    SCOPED_TRACE(target);
    ExpectShared(Get(target, kListed), 200);
    ExpectNotShared(Get(target, kOwn), 200);
    ExpectNotShared(Get(target), 200);
  }
  ExpectShared(Get("/afar-view.js", kListed), 200);
  ExpectNotShared(Get("/afar-view.js", kUnlisted), 200);
}

TEST_F(OtherSitesTest, AListedOneReadsFailuresToo) {
  const std::string listed = kListed;
  ExpectShared(Get("/v1/scenes/a/image.png", listed + "If-None-Match: *\r\n"), 304);
  ExpectShared(Get("/v1/scenes/%", listed), 400);
  ExpectShared(Get("/v1/scenes", listed + Bearer("short")), 401);
  ExpectShared(Get("/v1/nothing", listed), 404);
  ExpectShared(Ask("POST", "/v1/scenes", listed), 405);
  ExpectShared(Get("/v1/scenes/busy", listed), 429);
  ExpectShared(Get("/v1/scenes/14", listed), 503);

  Restart({.allowed_origins = {"https://shop.test"}, .max_request_rate = 1});
  RawResponse response;
  for (int i = 0; i < 100 && response.status != 429; ++i) response = Get("/icon.svg", listed);
  ExpectShared(response, 429);
}

TEST_F(OtherSitesTest, APreflightNeedsNoTokenAndAllowsOnlyReading) {
  service_->failure = 16;
  for (const char* target : kReadable) {
    SCOPED_TRACE(target);
    RawResponse allowed = Preflight(kListed, "GET", target);
    ExpectShared(allowed, 204);
    EXPECT_EQ(allowed.headers["access-control-allow-methods"], "GET, HEAD");
    EXPECT_EQ(allowed.headers["access-control-allow-headers"], "Authorization, If-None-Match");
    EXPECT_FALSE(allowed.headers.contains("content-length"));
    ExpectNotShared(Preflight(kUnlisted, "GET", target), 403);
  }
  EXPECT_EQ(Preflight(kListed, "DELETE", "/v1/scenes/a").status, 403);
  EXPECT_EQ(Preflight(kListed, "PUT", "/v1/scenes/a").status, 405);
}

TEST_F(OtherSitesTest, NoneChangesTheScenes) {
  for (const char* origin : {kListed, kUnlisted, "Origin: null\r\n"}) {
    SCOPED_TRACE(origin);
    EXPECT_EQ(Ask("DELETE", "/v1/scenes/a", origin).status, 403);
    EXPECT_EQ(Upgrade("/v1/upload", origin), 403);
    EXPECT_EQ(Upgrade("/v1/compile", origin), 403);
  }
  EXPECT_EQ(service_->changes, 0);
  EXPECT_TRUE(Counts("requests_refused_total{reason=\"origin\"} 9"));
  for (const char* origin : {kOwn, ""}) {
    EXPECT_EQ(Ask("DELETE", "/v1/scenes/a", origin).status, 200);
    EXPECT_EQ(Upgrade("/v1/upload", origin), 101);
    EXPECT_EQ(Upgrade("/v1/compile", origin), 101);
  }
}

TEST_F(OtherSitesTest, OnlyAListedOneJoinsAPresentation) {
  EXPECT_EQ(Upgrade("/v1/scenes/a/presentation", kListed), 101);
  EXPECT_EQ(Upgrade("/v1/scenes/a/presentation", kUnlisted), 403);
}

TEST_F(OtherSitesTest, NoneHasAStillDrawnThroughAnElement) {
  const auto status = [this](const char* site, const char* destination, const char* target) {
    return Get(target,
               absl::StrCat("Sec-Fetch-Site: ", site, "\r\nSec-Fetch-Dest: ", destination, "\r\n"))
        .status;
  };
  const char* still = "/v1/scenes/a/image.png";
  for (const char* site : {"cross-site", "same-site"}) {
    for (const char* destination : {"image", "iframe", "object", "empty"}) {
      EXPECT_EQ(status(site, destination, still), 403) << site << " " << destination;
    }
  }
  EXPECT_EQ(service_->drawn, 0);
  EXPECT_EQ(status("cross-site", "document", still), 200);
  EXPECT_EQ(status("none", "document", still), 200);
  EXPECT_EQ(status("same-origin", "image", still), 200);
  EXPECT_EQ(status("cross-site", "iframe", "/"), 200);
  ExpectShared(
      Get(still, absl::StrCat(kListed, "Sec-Fetch-Site: cross-site\r\nSec-Fetch-Dest: image\r\n")),
      200);
}

TEST_F(OtherSitesTest, OnlyAListedOneFramesThePage) {
  const auto policy = [this](const char* target) {
    return Get(target).headers["content-security-policy"];
  };
  EXPECT_THAT(policy("/"),
              EndsWith("; frame-ancestors http://localhost:3000 https://shop.test:443"));
  EXPECT_THAT(policy("/"), HasSubstr("; img-src 'self' blob:; connect-src 'self';"));
  EXPECT_EQ(policy("/v1/scenes"), "default-src 'none'; frame-ancestors 'none'");
  Restart({});
  EXPECT_THAT(policy("/"), EndsWith("; frame-ancestors 'none'"));
}

}  // namespace
}  // namespace afar
