// The compile child without the rest of `afar`, for CompilerOptions::program in tests.

#include "server/worker/worker_main.h"

int main(int argc, char** argv) { return afar::RunWorkerIfAsked(argc, argv).value_or(2); }
