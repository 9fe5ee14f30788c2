/** The admin port. */

import { once } from "node:events";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import type { Endpoint } from "../core/call/party.js";
import { hostAndPort } from "../core/routing/find-route.js";
import type { GatewayStatus, Metrics } from "./metrics.js";

const MAX_CONNECTIONS = 128;
const REQUEST_WAIT_MS = 10_000;

export interface AdminServer {
  readonly address: Endpoint;
  close(): Promise<void>;
}

export async function openAdminServer(
  listen: Endpoint,
  status: () => GatewayStatus,
  metrics: Metrics,
): Promise<AdminServer> {
  async function answer(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const reply = (code: number, body: string, type = "text/plain; charset=utf-8"): void => {
      response.writeHead(code, { "Content-Type": type, Allow: "GET, HEAD" }).end(body);
    };
    const path = request.url?.split("?")[0];
    if (path !== "/healthz" && path !== "/metrics") reply(404, "There are /healthz and /metrics.\n");
    else if (request.method !== "GET" && request.method !== "HEAD") reply(405, "Use GET.\n");
    else if (path === "/metrics") reply(200, await metrics.registry.metrics(), metrics.registry.contentType);
    else {
      const { problem } = status();
      reply(problem === undefined ? 200 : 503, `${problem ?? "ok"}\n`);
    }
  }

  const server = createServer(
    { requestTimeout: REQUEST_WAIT_MS, headersTimeout: REQUEST_WAIT_MS },
    (request, response) => {
      answer(request, response).catch(() => response.destroy());
    },
  );
  server.maxConnections = MAX_CONNECTIONS;
  await once(server.listen(listen.port, listen.address), "listening").catch((error: unknown) => {
    const { code } = error as NodeJS.ErrnoException;
    throw new Error(
      `Cannot open the admin port ${hostAndPort(listen.address, listen.port)} (${String(code)}).`,
    );
  });
  return {
    address: { address: listen.address, port: (server.address() as AddressInfo).port },
    async close(): Promise<void> {
      server.close().closeAllConnections();
      await once(server, "close");
    },
  };
}
