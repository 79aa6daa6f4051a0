#pragma once

#include <boost/beast/http/empty_body.hpp>
#include <boost/beast/http/message.hpp>
#include <boost/beast/http/string_body.hpp>

#include "server/gateway/http.h"

// Between Beast's messages and those of http.h.

namespace afar {

using BeastRequest = boost::beast::http::request<boost::beast::http::empty_body>;
using BeastResponse = boost::beast::http::response<boost::beast::http::string_body>;

// Fills all that the headers say. Fails if one that decides access comes twice.
absl::StatusOr<HttpRequest> FromBeast(const BeastRequest& header);

// Adds the headers that every response has.
BeastResponse ToBeast(HttpResponse response, const BeastRequest& request, bool keep_alive);

}  // namespace afar
