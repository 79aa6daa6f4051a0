// The gateway's routes. They are relative to the page, so a proxy may put them under a prefix.

import { fromJson, type JsonValue } from "@bufbuild/protobuf";

import { ListScenesResponseSchema } from "../gen/afar/v1/service_pb";
import { StreamEndedSchema } from "../gen/afar/v1/stream_pb";
import { Code, Failure } from "./stream/failure";
import { token } from "./token";

const LENIENT = { ignoreUnknownFields: true };
const PATIENCE_MS = 30_000;

export function openSocket(): WebSocket {
  const url = new URL("v1/stream", document.baseURI);
  url.protocol = url.protocol === "https:" ? "wss:" : "ws:";
  // The subprotocols are the only header of a WebSocket that a page may set.
  return new WebSocket(url, token() ? ["afar.v1", `afar.bearer.${token()}`] : []);
}

/** Rejects with a Failure. */
export async function listSceneNames(): Promise<string[]> {
  const response = await fetch("v1/scenes", {
    headers: token() ? { Authorization: `Bearer ${token()}` } : {},
    signal: AbortSignal.timeout(PATIENCE_MS),
  }).catch(() => {
    throw new Failure(Code.UNAVAILABLE, "the gateway does not answer");
  });
  // What is not JSON comes from a proxy in front.
  const body = (await response.json().catch(() => {
    throw new Failure(Code.UNAVAILABLE, `the gateway answered with HTTP status ${response.status}`);
  })) as JsonValue;
  if (!response.ok) throw Failure.fromEnded(fromJson(StreamEndedSchema, body, LENIENT));
  return fromJson(ListScenesResponseSchema, body, LENIENT).scenes.map(({ name }) => name);
}
