#include <iostream>

#include "tests/compatibility/sample_packs.h"

int main(int argc, char** argv) {
  if (argc != 2) {
    std::cerr << "usage: write_sample_packs FOLDER\n";
    return 2;
  }
  const absl::Status status = afar::WriteSamplePacks(argv[1]);
  if (!status.ok()) std::cerr << status.message() << "\n";
  return status.ok() ? 0 : 1;
}
