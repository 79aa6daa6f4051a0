#include "common/unfinished_files.h"
#include "server/commands/commands.h"
#include "server/worker/worker_main.h"

int main(int argc, char** argv) {
  if (const auto exit_code = afar::RunWorkerIfAsked(argc, argv)) return *exit_code;
  afar::RemoveUnfinishedFilesOnStop();
  return afar::RunProgram(afar::AfarProgram(), argc, argv);
}
