#include "server/gateway/tls.h"

#include <absl/strings/str_cat.h>
#include <boost/asio/ssl/context.hpp>

namespace afar {
namespace {

// Of TLS 1.2's ciphers, those with forward secrecy and authenticated encryption, as all of 1.3's.
constexpr const char* kCiphers = "ECDHE+AESGCM:ECDHE+CHACHA20";

absl::Status Invalid(const char* what, const boost::system::error_code& error) {
  return absl::InvalidArgumentError(absl::StrCat(what, ": ", error.message()));
}

}  // namespace

absl::StatusOr<std::shared_ptr<TlsContext>> MakeTlsContext(const std::string& certificate,
                                                           const std::string& key) {
  if (certificate.empty() || key.empty()) {
    return absl::InvalidArgumentError("TLS needs both --tls-cert and --tls-key");
  }
  auto context = std::make_shared<TlsContext>(TlsContext::tls_server);
  SSL_CTX* native = context->native_handle();
  SSL_CTX_set_options(native, SSL_OP_NO_RENEGOTIATION);
  if (SSL_CTX_set_min_proto_version(native, TLS1_2_VERSION) != 1 ||
      SSL_CTX_set_cipher_list(native, kCiphers) != 1) {
    return absl::InternalError("this OpenSSL has none of the usual ciphers of TLS 1.2");
  }
  // OpenSSL would otherwise ask the terminal for an encrypted key's pass phrase.
  context->set_password_callback(
      [](size_t /*most*/, TlsContext::password_purpose /*purpose*/) { return std::string(); });

  boost::system::error_code error;
  context->use_certificate_chain(boost::asio::buffer(certificate), error);
  if (error) return Invalid("--tls-cert is not a PEM certificate", error);
  context->use_private_key(boost::asio::buffer(key), TlsContext::pem, error);
  const char* bad_key = "--tls-key is not the certificate's key, in PEM and without a pass phrase";
  if (error) return Invalid(bad_key, error);
  // A key of another algorithm gets this far.
  if (SSL_CTX_check_private_key(native) != 1) return absl::InvalidArgumentError(bad_key);
  return context;
}

absl::Status CheckAuthorities(const std::string& certificates) {
  boost::system::error_code error;
  TlsContext(TlsContext::tls_client)
      .add_certificate_authority(boost::asio::buffer(certificates), error);
  return error ? Invalid("--server-ca is not a PEM certificate", error) : absl::OkStatus();
}

}  // namespace afar
