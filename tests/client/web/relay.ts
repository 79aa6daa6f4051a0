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
  /** How many of them the page has not closed. */
  open = 0;
  /** These may change a message. A response is lost if this returns false. */
  onRequest: (request: StreamRequest) => void = () => undefined;
  onResponse: (response: StreamResponse) => boolean = () => true;

  /** Gets in the way of a page that has yet to load. */
  readonly prepare = async (page: Page): Promise<void> => {
    await page.routeWebSocket(/v1\/stream/, (socket) => {
      this.openedAt.push(performance.now());
      ++this.open;
      const gateway = socket.connectToServer();
      socket.onClose(() => {
        --this.open;
        void gateway.close();
      });
      gateway.onClose(() => undefined); // As on a link that has died, the page is not told.
      socket.onMessage((bytes) => {
        const request = fromBinary(StreamRequestSchema, bytes as Buffer);
        this.onRequest(request);
        gateway.send(Buffer.from(toBinary(StreamRequestSchema, request)));
      });
      gateway.onMessage((bytes) => {
        const response = fromBinary(StreamResponseSchema, bytes as Buffer);
        if (!this.onResponse(response)) return;
        socket.send(Buffer.from(toBinary(StreamResponseSchema, response)));
      });
    });
  };

  /** Reloads the page, with a relay in its way. */
  static async into(page: Page): Promise<Relay> {
    const relay = new Relay();
    await relay.prepare(page);
    await page.reload();
    return relay;
  }
}
