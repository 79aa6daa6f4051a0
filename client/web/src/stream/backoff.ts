const FIRST_LIMIT_MS = 250;
const LAST_LIMIT_MS = 8000;

/**
 * The waits between attempts. Each is drawn from the upper half of a limit that doubles, so that
 * viewers who lost one server do not all return at once.
 */
export class Backoff {
  private limit = FIRST_LIMIT_MS;

  constructor(private readonly random = Math.random) {}

  /** In milliseconds. It comes on top of the server's hint, which all its viewers share. */
  next(retryAfterMilliseconds = 0): number {
    const wait = (this.limit * (1 + this.random())) / 2;
    this.limit = Math.min(2 * this.limit, LAST_LIMIT_MS);
    return retryAfterMilliseconds + wait;
  }

  reset(): void {
    this.limit = FIRST_LIMIT_MS;
  }
}
