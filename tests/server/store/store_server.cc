// afar_test_store FOLDER: a replica in a process of its own, which a test can kill or give a small
// disk. It ends with its parent, or after ten minutes.

#include <sys/prctl.h>
#include <unistd.h>

#include <csignal>
#include <iostream>

#include "server/worker/worker_main.h"
#include "tests/server/store/test_server.h"

int main(int argc, char** argv) {
  if (const std::optional<int> status = afar::RunWorkerIfAsked(argc, argv)) return *status;
  if (argc != 2) return 2;
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  std::signal(SIGXFSZ, SIG_IGN);
  const afar::TestServer server({.folder = argv[1]}, afar::LenientHooks(argv[1]));
  std::cout << "process " << getpid() << "\naddress " << server.address() << '\n' << std::flush;
  sleep(600);
  return 0;
}
