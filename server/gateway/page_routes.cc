// The web page's files.

#include <absl/strings/str_join.h>

#include <memory>

#include "common/status.h"
#include "common/web_page.h"
#include "server/gateway/gzip.h"
#include "server/gateway/known_tags.h"
#include "server/gateway/routes.h"
#include "server/gateway/short_digest.h"

namespace afar {
namespace {

// The page may load its own files and call its own gateway, and nothing else.
std::string PolicyFor(const SitePolicy& sites) {
  return absl::StrCat(
      "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' blob:; "
      "connect-src 'self'; base-uri 'none'; form-action 'none'; "
      "require-trusted-types-for 'script'; frame-ancestors ",
      sites.listed().empty() ? "'none'" : absl::StrJoin(sites.listed(), " "));
}

// A file in one encoding.
struct Encoded {
  explicit Encoded(std::string content) : bytes(std::move(content)) {}

  std::string bytes;
  std::string tag = ShortDigest(bytes);
};

struct ServedFile {
  std::string content_type;
  std::string policy;
  Encoded plain;
  Encoded gzipped;

  void Answer(const HttpRequest& request, const Url& /*url*/, const HttpReply& reply) const {
    const bool gzip = AcceptsGzip(request.accept_encoding);
    const Encoded& chosen = gzip ? gzipped : plain;
    // A 304 has the policy too, which then replaces the one that the browser has kept.
    HttpResponse response = {.headers = {TagHeader(chosen.tag),
                                         {"Vary", "Origin, Accept-Encoding"},
                                         {"Content-Security-Policy", policy}}};
    if (KnownTags(request.if_none_match).Has(chosen.tag)) {
      response.status = 304;
    } else {
      response.content_type = content_type;
      response.body = chosen.bytes;
      if (gzip) response.headers.emplace_back("Content-Encoding", "gzip");
    }
    reply(std::move(response));
  }
};

}  // namespace

absl::Status AddPageRoutes(const RouteOptions& options, HttpRoutes& routes) {
  for (const PageFile& file : PageFiles()) {
    AFAR_ASSIGN_OR_RETURN(std::string gzipped, Gzip(file.bytes));
    const auto served =
        std::make_shared<ServedFile>(ServedFile{.content_type = std::string(file.content_type),
                                                .policy = PolicyFor(options.sites),
                                                .plain = Encoded(std::string(file.bytes)),
                                                .gzipped = Encoded(std::move(gzipped))});
    HttpRoute route = {.path = absl::StrCat("/", std::string(file.name)),
                       .label = "page",
                       .answer = std::bind_front(&ServedFile::Answer, served),
                       .audience = HttpRoute::Audience::kEveryone};
    routes.push_back(route);
    if (file.name == "index.html") {
      route.path = std::string("/");
      routes.push_back(std::move(route));
    }
  }
  return absl::OkStatus();
}

}  // namespace afar
