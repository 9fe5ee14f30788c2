/** The admin port: health, metrics, the API and the page. */

import { once } from "node:events";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import type { Logger } from "pino";
import type { Endpoint } from "../core/call/party.js";
import { hostAndPort } from "../core/routing/find-route.js";
import type { Secret } from "../core/routing/peer-options.js";
import { apiRoutes, route } from "./api.js";
import { asset, isAsset } from "./assets.js";
import { captureRoutes } from "./capture-routes.js";
import type { GatewayView } from "./gateway-view.js";
import { Guard, isLoopback, NEEDS_TOKEN } from "./guard.js";
import type { Metrics } from "./metrics.js";
import { json, Refusal, text, type Reply } from "./reply.js";
import { stationRoutes } from "./station-routes.js";

const MAX_CONNECTIONS = 128;
const REQUEST_WAIT_MS = 10_000;
/** A client that stops reading gives its connection up. */
const IDLE_MS = 60_000;
const MAX_BODY_OCTETS = 4096;

const HEADERS = {
  "Cache-Control": "no-store",
  "Content-Security-Policy":
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'",
  "Cross-Origin-Resource-Policy": "same-origin",
  "Referrer-Policy": "same-origin",
  "X-Content-Type-Options": "nosniff",
  "X-Frame-Options": "DENY",
};

export interface AdminSettings {
  readonly listen: Endpoint;
  readonly token?: Secret | undefined;
}

export interface AdminServer {
  readonly address: Endpoint;
  close(): Promise<void>;
}

async function bodyOf(request: IncomingMessage): Promise<unknown> {
  if (!/^application\/json *(;|$)/i.test(request.headers["content-type"] ?? ""))
    throw new Refusal(415, "The body must be application/json.");
  let body = Buffer.alloc(0);
  for await (const chunk of request.iterator({ destroyOnReturn: false })) {
    body = Buffer.concat([body, chunk as Buffer]);
    if (body.length > MAX_BODY_OCTETS)
      throw new Refusal(413, `The body has more than ${MAX_BODY_OCTETS} octets.`, { Connection: "close" });
  }
  try {
    return JSON.parse(body.toString());
  } catch {
    throw new Refusal(400, "The body is not JSON.");
  }
}

export async function openAdminServer(
  { listen, token }: AdminSettings,
  view: GatewayView & { readonly metrics: Metrics },
  log: Logger,
): Promise<AdminServer> {
  const server = createServer({
    requestTimeout: REQUEST_WAIT_MS,
    headersTimeout: REQUEST_WAIT_MS,
    connectionsCheckingInterval: REQUEST_WAIT_MS / 2,
  }).setTimeout(IDLE_MS);
  server.maxConnections = MAX_CONNECTIONS;
  await once(server.listen(listen.port, listen.address), "listening").catch((error: unknown) => {
    const { code } = error as NodeJS.ErrnoException;
    throw new Error(
      `Cannot open the admin port ${hostAndPort(listen.address, listen.port)} (${String(code)}).`,
    );
  });
  const bound = server.address() as AddressInfo;
  const guard = new Guard(listen.address, isLoopback(bound.address), token);
  if (!isLoopback(bound.address) && !token) log.warn(NEEDS_TOKEN);
  const routes = { ...apiRoutes(view), ...captureRoutes(view), ...stationRoutes(view, log) };

  async function answer(request: IncomingMessage, path: string, search: string): Promise<Reply> {
    const { method = "", headers } = request;
    if (path.startsWith("/api/")) {
      guard.checkApi(headers);
      const [query, client] = [new URLSearchParams(search), request.socket.remoteAddress ?? "unknown"];
      return route(routes, { method, path, query, client, body: () => bodyOf(request) });
    }
    if (path !== "/healthz" && path !== "/metrics" && !isAsset(path))
      throw new Refusal(404, "There are /, /api/openapi.json, /healthz and /metrics.");
    if (method !== "GET" && method !== "HEAD") throw new Refusal(405, "Use GET.", { Allow: "GET, HEAD" });
    if (isAsset(path)) {
      guard.checkPage(headers);
      return asset(path);
    }
    guard.checkProbe(headers);
    const { registry } = view.metrics;
    if (path === "/metrics") return { code: 200, type: registry.contentType, body: await registry.metrics() };
    const { problem } = view.status();
    return text(problem ?? "ok", problem === null ? 200 : 503);
  }

  async function serve(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const [, path = "", search = ""] = /^([^?]*)(.*)$/s.exec(request.url ?? "")!;
    const reply = await answer(request, path, search).catch((error: unknown): Reply => {
      if (!(error instanceof Refusal) && !request.socket.destroyed)
        log.error({ err: error }, "A request to the admin port failed.");
      const { code, message, headers } =
        error instanceof Refusal ? error : new Refusal(500, "The gateway failed. Its log says why.");
      return {
        ...(path.startsWith("/api/") ? json({ error: message }, code) : text(message, code)),
        headers,
      };
    });
    const headers = { ...HEADERS, ...(reply.type && { "Content-Type": reply.type }), ...reply.headers };
    response.writeHead(reply.code, headers).end(reply.body);
  }

  server.on("request", (request, response) => void serve(request, response).catch(() => response.destroy()));
  return {
    address: { address: listen.address, port: bound.port },
    async close(): Promise<void> {
      server.close().closeAllConnections();
      await once(server, "close");
    },
  };
}
