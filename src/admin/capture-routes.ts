/** The routes under /api/captures. */

import type { Routes } from "./api.js";
import type { CaptureDesk, CaptureTarget } from "./capture-desk.js";
import type { GatewayView } from "./gateway-view.js";
import { json, Refusal } from "./reply.js";
import type { Capture } from "./view/types.js";

const LONGEST_TARGET = 128;

function readRequest(body: unknown): [CaptureTarget, userData: boolean] {
  const { userData = false, ...target } = (typeof body === "object" ? { ...body } : {}) as Record<
    string,
    unknown
  >;
  const [[key, value] = [], ...more] = Object.entries(target);
  if ((key !== "call" && key !== "number") || more.length > 0)
    throw new Refusal(400, "The body must have either call or number, and may have userData.");
  if (typeof value !== "string" || value === "" || value.length > LONGEST_TARGET)
    throw new Refusal(400, `The ${key} must be a string of 1 to ${LONGEST_TARGET} characters.`);
  // Such a capture would wait a day in vain. Letters stay, since a SIP caller may have a name.
  if (key === "number" && /^(?=.*\d)[\d+*?]*[ ()/-][\d+*? ()/-]*$/.test(value))
    throw new Refusal(
      400,
      "Write the number as the list of calls shows it, with no spaces, brackets or dashes.",
    );
  if (typeof userData !== "boolean") throw new Refusal(400, "userData must be true or false.");
  return [key === "call" ? { call: value } : { number: value }, userData];
}

function noSuchCapture(): never {
  throw new Refusal(404, "No capture has that identifier.");
}

export function captureRoutes(view: GatewayView): Routes {
  function desk(): CaptureDesk {
    if (!view.captures) throw new Refusal(503, "The gateway is starting.");
    return view.captures;
  }
  const list = (): Capture[] => view.captures?.list() ?? [];
  return {
    "/api/captures": {
      GET: () => json({ captures: list() }),
      async POST(_, request) {
        const wanted = readRequest(await request.body());
        const result = desk().start(...wanted);
        if ("refused" in result) throw new Refusal(result.refused === "too-many" ? 409 : 404, result.reason);
        return json(result, 201);
      },
    },
    "/api/captures/{id}": {
      GET: (id) => json(list().find((capture) => capture.id === id) ?? noSuchCapture()),
      DELETE: (id) => (desk().remove(id) ? { code: 204 } : noSuchCapture()),
    },
    "/api/captures/{id}/stop": { POST: async (id) => json((await desk().stop(id)) ?? noSuchCapture()) },
    "/api/captures/{id}/file": {
      GET: (id) => ({
        code: 200,
        type: "application/x-pcapng",
        body: desk().file(id) ?? noSuchCapture(),
        headers: { "Content-Disposition": `attachment; filename="iwf-${id}.pcapng"` },
      }),
    },
  };
}
