/** Resolves once `arm` calls back, or `signal` aborts. `arm` gets a signal that aborts then. */
function until(signal: AbortSignal, arm: (done: () => void, over: AbortSignal) => void) {
  const over = new AbortController();
  return new Promise<void>((resolve) => {
    const done = () => {
      over.abort();
      resolve();
    };
    signal.addEventListener("abort", done, { signal: over.signal });
    if (signal.aborted) done();
    else arm(done, over.signal);
  });
}

/** It ends early, without an error, if `signal` aborts. */
export function pause(milliseconds: number, signal: AbortSignal): Promise<void> {
  return until(signal, (done) => setTimeout(done, milliseconds));
}

/** Resolves when the tab shows, or `signal` aborts. */
export function tabShown(signal: AbortSignal): Promise<void> {
  return until(signal, (done, over) => {
    if (document.hidden) document.addEventListener("visibilitychange", done, { signal: over });
    else done();
  });
}
