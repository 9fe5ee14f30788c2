/** The routes under /api. openapi.ts describes them. */

import type { CallQuery, GatewayView } from "./gateway-view.js";
import { openApi } from "./openapi.js";
import { json, Refusal, type Reply } from "./reply.js";
import type { Outcome } from "./view/types.js";

export interface ApiRequest {
  readonly method: string;
  readonly path: string;
  readonly query: URLSearchParams;
  /** The address that it came from, for the log. */
  readonly client: string;
  body(): Promise<unknown>;
}

export type Handler = (id: string, request: ApiRequest) => Reply | Promise<Reply>;
export type Routes = Readonly<Record<string, Readonly<Partial<Record<string, Handler>>>>>;

const LIMIT = { usual: 500, most: 5000 };
const STATES = new Map<string, readonly Outcome[]>([
  ["all", ["live", "completed", "failed"]],
  ["live", ["live"]],
  ["ended", ["completed", "failed"]],
  ["failed", ["failed"]],
]);

function callQuery(query: URLSearchParams): CallQuery {
  const stray = [...query.keys()].find((key) => !["state", "number", "limit"].includes(key));
  if (stray !== undefined) throw new Refusal(400, "The parameters are state, number and limit.");
  const outcomes = STATES.get(query.get("state") ?? "all");
  if (!outcomes) throw new Refusal(400, `The state must be one of ${[...STATES.keys()].join(", ")}.`);
  const limit = query.get("limit") ?? String(LIMIT.usual);
  if (!/^[1-9]\d*$/.test(limit) || Number(limit) > LIMIT.most)
    throw new Refusal(400, `The limit must be a number from 1 to ${LIMIT.most}.`);
  return { outcomes, number: query.get("number")?.trim() ?? "", limit: Number(limit) };
}

function noSuchCall(): never {
  throw new Refusal(404, "No live or recent call has that identifier.");
}

export function apiRoutes(view: GatewayView): Routes {
  return {
    "/api/openapi.json": { GET: () => json(openApi(view.status().version)) },
    "/api/status": { GET: () => json(view.status()) },
    "/api/calls": { GET: (_, { query }) => json(view.calls(callQuery(query))) },
    "/api/calls/{id}": { GET: async (id) => json((await view.call(id)) ?? noSuchCall()) },
    "/api/calls/{id}/signal": { GET: async (id) => json((await view.signal(id)) ?? noSuchCall()) },
    "/api/calls/{id}/hangup": {
      POST(id, { client }) {
        const result = view.hangUp(id, client);
        if (result === "ended") throw new Refusal(409, "The call has already ended.");
        return result === "unknown" ? noSuchCall() : json({ id }, 202);
      },
    },
  };
}

export function route(routes: Routes, request: ApiRequest): Reply | Promise<Reply> {
  const parts = request.path.split("/");
  const [id] = parts.splice(3, 1, ...(parts.length > 3 ? ["{id}"] : []));
  const methods = routes[parts.join("/")];
  if (!methods) throw new Refusal(404, "There is no such route. /api/openapi.json lists them.");
  const handler = methods[request.method === "HEAD" ? "GET" : request.method];
  if (handler) return handler(id ?? "", request);
  const allowed = Object.keys(methods);
  throw new Refusal(405, `Use ${allowed.join(" or ")}.`, {
    Allow: allowed.join(", ").replace("GET", "GET, HEAD"),
  });
}
