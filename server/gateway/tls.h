#pragma once

#include <absl/status/statusor.h>

#include <memory>
#include <string>

namespace boost::asio::ssl {
class context;
}

namespace afar {

using TlsContext = boost::asio::ssl::context;

// For a server of TLS 1.2 and later. Fails unless the two PEM texts are a certificate chain and its
// key.
absl::StatusOr<std::shared_ptr<TlsContext>> MakeTlsContext(const std::string& certificate,
                                                           const std::string& key);

// Fails unless the PEM text holds certificates. gRPC would only find out when it connects.
absl::Status CheckAuthorities(const std::string& certificates);

}  // namespace afar
