// The library's calls, over the gateway's WebSockets. A call whose signal aborts is cancelled.

import { create, fromBinary, type MessageInitShape, toBinary } from "@bufbuild/protobuf";

import { type LibraryEvent, LibraryEventSchema } from "../../gen/afar/v1/gateway_pb";
import {
  CompileSceneRequestSchema,
  type CompileSceneResponse,
  type UploadSceneRequest,
  UploadSceneRequestSchema,
  type UploadSceneResponse,
} from "../../gen/afar/v1/library_pb";
import type { Gateway } from "../gateway";
import { pause } from "../shell/waiting";
import { Code, Failure } from "../stream/failure";
import { totalBytes, unreadable, type UploadFile } from "./files";

/** With its framing, a piece fits the gateway's 64 KiB. */
const PIECE_BYTES = 60 * 1024;
const SLICE_BYTES = 16 * PIECE_BYTES;
/** What may wait in the socket. A cancel has to wait behind it. */
const BACKLOG_BYTES = 2 << 20;
/** A hidden tab's timers fire once a second, so it needs a second's worth. */
const HIDDEN_BACKLOG_BYTES = 32 << 20;
const DRAIN_POLL_MS = 10;

/** A call that was just cancelled holds its scene for a moment. Another admin's holds it longer. */
const TRIES_WHEN_HELD = 10;
const HELD_WAIT_MS = 500;

function call(
  socket: WebSocket,
  signal: AbortSignal,
  send: () => Promise<void> | void,
  heard: (event: LibraryEvent["event"]) => void,
): Promise<void> {
  return new Promise((resolve, reject) => {
    const end = (failure?: Failure) => {
      signal.removeEventListener("abort", cancel);
      socket.onopen = socket.onmessage = socket.onclose = null;
      socket.close();
      if (failure) reject(failure);
      else resolve();
    };
    const cancel = () => end(new Failure(Code.CANCELLED, "it was cancelled"));
    signal.addEventListener("abort", cancel);
    socket.onopen = () => void send()?.catch((error: unknown) => end(Failure.fromThrown(error)));
    socket.onclose = () => end(new Failure(Code.UNAVAILABLE, "the link to the server was lost"));
    socket.onmessage = ({ data }: MessageEvent<ArrayBuffer>) => {
      const { event } = fromBinary(LibraryEventSchema, new Uint8Array(data));
      if (event.case !== "ended") heard(event);
      else end(event.value.code === 0 ? undefined : Failure.fromEnded(event.value));
    };
    if (signal.aborted) cancel();
  });
}

/** Chromium slows a hidden tab's chain of timers to one a minute. A message breaks the chain. */
async function unchainedPause(milliseconds: number, signal: AbortSignal): Promise<void> {
  await pause(milliseconds, signal);
  const { port1, port2 } = new MessageChannel();
  await new Promise((resolve) => {
    port1.onmessage = resolve;
    port2.postMessage(null);
  });
  port1.close();
}

/** Holds only a few slices at a time. `progress` gets the bytes that have left the browser. */
export async function uploadScene(
  gateway: Gateway,
  scene: string,
  files: readonly UploadFile[],
  signal: AbortSignal,
  progress: (sentBytes: number) => void,
): Promise<UploadSceneResponse> {
  const socket = gateway.socket("v1/upload");
  let queuedBytes = 0;
  const isOpen = () => socket.readyState === WebSocket.OPEN;
  const send = (part: UploadSceneRequest["part"]) => {
    socket.send(toBinary(UploadSceneRequestSchema, create(UploadSceneRequestSchema, { part })));
  };
  const drainTo = async (bytes: number) => {
    while (isOpen()) {
      progress(Math.max(queuedBytes - socket.bufferedAmount, 0));
      if (socket.bufferedAmount <= bytes) return;
      await unchainedPause(DRAIN_POLL_MS, signal);
    }
  };
  const sendFile = async ({ path, file }: UploadFile) => {
    send({ case: "path", value: path });
    for (let start = 0; start < file.size && isOpen(); start += SLICE_BYTES) {
      const reading = file.slice(start, start + SLICE_BYTES).arrayBuffer();
      const slice = await reading.then(
        (bytes) => new Uint8Array(bytes),
        () => Promise.reject(unreadable(path)),
      );
      for (let at = 0; at < slice.length && isOpen(); at += PIECE_BYTES) {
        send({ case: "data", value: slice.subarray(at, at + PIECE_BYTES) });
      }
      queuedBytes += slice.length;
      await drainTo(document.hidden ? HIDDEN_BACKLOG_BYTES : BACKLOG_BYTES);
    }
  };
  const sendAll = async () => {
    send({ case: "scene", value: scene });
    for (const file of files) if (isOpen()) await sendFile(file);
    // The empty message commits the upload, so it goes only when a cancel cannot queue behind it.
    await drainTo(0);
    if (!isOpen()) return;
    socket.send(new Uint8Array());
    progress(totalBytes(files));
  };

  let uploaded: UploadSceneResponse | undefined;
  await call(socket, signal, sendAll, (event) => {
    if (event.case === "uploaded") uploaded = event.value;
  });
  if (!uploaded) throw new Failure(Code.INTERNAL, "the server did not say what it stored");
  return uploaded;
}

export function compileScene(
  gateway: Gateway,
  request: MessageInitShape<typeof CompileSceneRequestSchema>,
  signal: AbortSignal,
  heard: (news: CompileSceneResponse["news"]) => void,
): Promise<void> {
  const socket = gateway.socket("v1/compile");
  const bytes = toBinary(CompileSceneRequestSchema, create(CompileSceneRequestSchema, request));
  const send = () => socket.send(bytes);
  return call(socket, signal, send, (event) => {
    if (event.case === "compile") heard(event.value.news);
  });
}

/** Tries again for as long as the server is only busy, and tells `waiting` why. */
export async function patiently<Result>(
  attempt: () => Promise<Result>,
  signal: AbortSignal,
  waiting?: (why: string) => void,
): Promise<Result> {
  for (let triesLeft = TRIES_WHEN_HELD; ; ) {
    try {
      return await attempt();
    } catch (error) {
      const { code, message, retryAfterMilliseconds } = Failure.fromThrown(error);
      const isHeld = code === Code.ABORTED && --triesLeft > 0;
      if (signal.aborted || !(isHeld || retryAfterMilliseconds > 0)) throw error;
      waiting?.(message);
      await pause(retryAfterMilliseconds || HELD_WAIT_MS, signal);
    }
  }
}
