import type { StreamEnded } from "../../gen/afar/v1/stream_pb";

/** The gRPC status codes that the page tells apart. */
export const Code = {
  CANCELLED: 1,
  UNKNOWN: 2,
  INVALID_ARGUMENT: 3,
  DEADLINE_EXCEEDED: 4,
  NOT_FOUND: 5,
  RESOURCE_EXHAUSTED: 8,
  ABORTED: 10,
  INTERNAL: 13,
  UNAVAILABLE: 14,
  UNAUTHENTICATED: 16,
} as const;

/** What a server that stops, dies or gives up on a silent viewer ends a call with. */
const PASSING: readonly number[] = [
  Code.CANCELLED,
  Code.UNKNOWN,
  Code.DEADLINE_EXCEEDED,
  Code.UNAVAILABLE,
];

/** Why a request or a stream failed. Its message is fit to show. */
export class Failure extends Error {
  constructor(
    readonly code: number,
    message: string,
    /** The least time to wait that the server asks for. */
    readonly retryAfterMilliseconds = 0,
  ) {
    super(message);
  }

  static fromEnded({ code, message, retryAfterMilliseconds }: StreamEnded): Failure {
    return new Failure(code, message || "the server ended the stream", retryAfterMilliseconds);
  }

  static fromThrown(error: unknown): Failure {
    if (error instanceof Failure) return error;
    return new Failure(Code.INTERNAL, error instanceof Error ? error.message : String(error));
  }

  /** Whether the same request may succeed later. */
  get mayPass(): boolean {
    return this.retryAfterMilliseconds > 0 || PASSING.includes(this.code);
  }
}
