#include "tests/server/support/replica.h"

#include <absl/strings/str_split.h>

#include "tests/server/support/viewer.h"

namespace afar {

HttpAnswer Fetch(const std::string& url, const std::vector<std::string>& arguments) {
  std::vector<std::string> words = {"curl", "--silent",    "--noproxy",    "*", "--max-time",
                                    "60",   "--write-out", "%{http_code}", url};
  words.insert(words.end(), arguments.begin(), arguments.end());
  const std::string out = RunProcess(words).out;
  const size_t code = out.size() - 3;
  return {std::stoi(out.substr(code)), out.substr(0, code)};
}

Replica::Replica(std::vector<std::string> arguments) : arguments_(std::move(arguments)) { Start(); }

void Replica::Start() {
  std::vector<std::string> words = {AFAR_PROGRAM, "serve", "--grpc", grpc_, "--http", http_};
  words.insert(words.end(), arguments_.begin(), arguments_.end());
  process_.emplace(words);
  grpc_ = process_->WaitForLine("gRPC on ");
  const std::vector<std::string> url = absl::StrSplit(process_->WaitForLine("Open "), '/');
  http_ = url.at(2);
}

Outcome Replica::Stop(int signal) {
  process_->Signal(signal);
  return process_->Wait();
}

double Replica::Metric(const std::string& series) const {
  return ValueOfSeries(Fetch("http://" + http_ + "/metrics").body, series);
}

}  // namespace afar
