// Stands between a page and the gateway's WebSocket, for faults that a real server has only rarely.

import { fromBinary, toBinary } from "@bufbuild/protobuf";
import type { Page } from "playwright-core";

import {
  type StreamRequest,
  StreamRequestSchema,
  type StreamResponse,
  StreamResponseSchema,
} from "../../../client/web/gen/afar/v1/stream_pb";

export class Relay {
  /** When each WebSocket was opened, in milliseconds. */
  readonly openedAt: number[] = [];
  /** These may change a message. A response is lost if this returns false. */
  onRequest: (request: StreamRequest) => void = () => undefined;
  onResponse: (response: StreamResponse) => boolean = () => true;

  /** Reloads the page, with a relay in its way. */
  static async into(page: Page): Promise<Relay> {
    const relay = new Relay();
    await page.routeWebSocket(/v1\/stream/, (socket) => {
      relay.openedAt.push(performance.now());
      const gateway = socket.connectToServer();
      gateway.onClose(() => undefined); // As on a link that has died, the page is not told.
      socket.onMessage((bytes) => {
        const request = fromBinary(StreamRequestSchema, bytes as Buffer);
        relay.onRequest(request);
        gateway.send(Buffer.from(toBinary(StreamRequestSchema, request)));
      });
      gateway.onMessage((bytes) => {
        const response = fromBinary(StreamResponseSchema, bytes as Buffer);
        if (!relay.onResponse(response)) return;
        socket.send(Buffer.from(toBinary(StreamResponseSchema, response)));
      });
    });
    await page.reload();
    return relay;
  }
}
