#pragma once

// SIGINT and SIGTERM as a request to stop cleanly.

namespace afar {

// From now on the first such signal only sets a flag. A second ends the process.
void CatchStopSignals();

bool StopRequested();

// Call CatchStopSignals() first. Returns the signal's number.
int WaitForStopSignal();

}  // namespace afar
