#include "tests/support/certificate.h"

#include <stdexcept>

#include "tests/support/process.h"

namespace afar {

TestCertificate MakeCertificate(const std::filesystem::path& folder) {
  std::filesystem::create_directories(folder);
  TestCertificate files = {.certificate = folder / "certificate.pem", .key = folder / "key.pem"};
  const Outcome made =
      RunProcess({"openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256",
                  "-noenc", "-days", "2", "-subj", "/CN=localhost", "-addext",
                  "subjectAltName=DNS:localhost,IP:127.0.0.1", "-keyout", files.key, "-out",
                  files.certificate});
  if (made.exit_code != 0) throw std::runtime_error("openssl made no certificate: " + made.err);
  return files;
}

}  // namespace afar
