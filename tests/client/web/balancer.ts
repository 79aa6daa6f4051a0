// A TCP balancer on loopback, which the test steers.

import { once } from "node:events";
import { type AddressInfo, connect, createServer, type Socket } from "node:net";

import type { Afar } from "./afar";

export class Balancer {
  private readonly sockets = new Set<Socket>();
  private readonly server = createServer((client) => {
    this.keep(client).once("data", (first: Buffer) => {
      const { hostname, port } = new URL(this.choose(first.toString("latin1")).url);
      const gateway = this.keep(connect(Number(port), hostname));
      gateway.write(first);
      client.pipe(gateway).pipe(client);
    });
  });

  /** `choose` gets the start of each connection's first request. */
  constructor(private readonly choose: (request: string) => Afar) {}

  /** Gives its URL. */
  async listen(): Promise<string> {
    await once(this.server.listen(0, "127.0.0.1"), "listening");
    return `http://127.0.0.1:${(this.server.address() as AddressInfo).port}/`;
  }

  close(): void {
    this.server.close();
    for (const socket of this.sockets) socket.destroy();
  }

  private keep(socket: Socket): Socket {
    this.sockets.add(socket);
    return socket.on("error", () => socket.destroy());
  }
}
