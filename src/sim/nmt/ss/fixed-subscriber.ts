/** Calls the mobile under test by connecting to the TCP port of one of the gateway's numbers. */

import { connect, type Socket } from "node:net";
import type { Endpoint } from "../../../core/call/party.js";
import type { FixedSubscriber } from "./line-bench.js";

export function tcpSubscriber({ address, port }: Endpoint): FixedSubscriber {
  let socket: Socket | undefined;
  return {
    call(listener) {
      socket = connect(port, address)
        .on("connect", () => listener.connected(true))
        .on("data", (characters: Uint8Array) => listener.data(characters))
        // The test finds that the connection is not there, and says so.
        .on("error", () => undefined)
        .on("close", () => listener.connected(false));
    },
    hangUp: () => void socket?.destroy(),
    write(characters) {
      if (characters.length > 0 && socket?.writable) socket.write(characters);
    },
  };
}
