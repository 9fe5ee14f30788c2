import { once } from "node:events";
import { createServer } from "node:net";
import { atEnd } from "./iwf.js";
import { until } from "./until.js";

/** A host on loopback that keeps what each connection brings. `serve` gets each new socket. */
export async function openHost(serve = () => undefined) {
  const connections = [];
  const server = createServer({ noDelay: true }, (socket) => {
    const connection = { socket, received: Buffer.alloc(0), closed: false, error: undefined };
    connections.push(connection);
    socket.on("data", (data) => (connection.received = Buffer.concat([connection.received, data])));
    socket.on("error", (error) => (connection.error = error.code));
    socket.on("close", () => (connection.closed = true));
    serve(socket);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  atEnd(() => {
    server.close();
    for (const { socket } of connections) socket.destroy();
  });
  const { port } = server.address();
  return {
    port,
    to: `tcp:127.0.0.1:${port}`,
    connections,
    connection: (index = 0) => until(() => connections[index], "a connection to the host"),
  };
}
