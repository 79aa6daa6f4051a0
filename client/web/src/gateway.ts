import { type DescMessage, fromJson, type JsonValue, type MessageShape } from "@bufbuild/protobuf";

import { StreamEndedSchema } from "../gen/afar/v1/stream_pb";
import { Code, Failure } from "./stream/failure";

const LENIENT = { ignoreUnknownFields: true };
const PATIENCE_MS = 30_000;

/** What a token is made of, as a regular expression. */
export const TOKEN_SYNTAX = "[A-Za-z0-9._~\\-]{16,256}";

/** The route of one scene, or of something below it. */
export function sceneRoute(scene: string, ...below: string[]): string {
  return ["v1/scenes", encodeURIComponent(scene), ...below].join("/");
}

/** The routes of one gateway. Whatever fails rejects with a Failure. */
export class Gateway {
  constructor(
    /** Routes are relative to this, so a proxy may put them under a prefix. */
    readonly base: URL,
    /** Empty if there is none. It is never part of a URL. */
    readonly token = "",
  ) {}

  socket(route: string): WebSocket {
    const url = new URL(route, this.base);
    url.protocol = url.protocol === "https:" ? "wss:" : "ws:";
    // The subprotocols are the only header of a WebSocket that a page may set.
    const socket = new WebSocket(url, this.token ? ["afar.v1", `afar.bearer.${this.token}`] : []);
    socket.binaryType = "arraybuffer";
    return socket;
  }

  /** A successful response. It waits for as long as `init.signal` lets it. */
  async fetch(route: string, init: RequestInit = {}): Promise<Response> {
    const headers: HeadersInit = this.token ? { Authorization: `Bearer ${this.token}` } : {};
    const response = await fetch(new URL(route, this.base), { ...init, headers }).catch(() => {
      throw new Failure(Code.UNAVAILABLE, "the gateway does not answer");
    });
    if (response.ok) return response;
    throw Failure.fromEnded(fromJson(StreamEndedSchema, await jsonOf(response), LENIENT));
  }

  async get<Schema extends DescMessage>(
    route: string,
    schema: Schema,
  ): Promise<MessageShape<Schema>> {
    const response = await this.fetch(route, { signal: AbortSignal.timeout(PATIENCE_MS) });
    return fromJson(schema, await jsonOf(response), LENIENT);
  }
}

/** What is not JSON comes from a proxy in front. */
async function jsonOf(response: Response): Promise<JsonValue> {
  return (await response.json().catch(() => {
    throw new Failure(Code.UNAVAILABLE, `the gateway answered with HTTP status ${response.status}`);
  })) as JsonValue;
}
