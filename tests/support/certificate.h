#pragma once

#include <filesystem>

namespace afar {

// Two PEM files.
struct TestCertificate {
  std::filesystem::path certificate, key;
};

// Writes a new self-signed certificate for localhost and 127.0.0.1 into `folder`, with the openssl
// program. It is its own authority. Throws, which fails the test, if that does not work.
TestCertificate MakeCertificate(const std::filesystem::path& folder);

}  // namespace afar
