/** An UPDATE before the answer, once a reliable response has settled the first offer (RFC 3311 5.2). */

import { randomInt } from "node:crypto";
import { CAUSE } from "../../../codecs/cause.js";
import type { CallCore, DialogDelegate } from "./call-core.js";
import type { Call } from "./call.js";
import { reasonHeader } from "./screening.js";
import type { SessionMedia } from "./session-media.js";
import { sdpBody } from "./sipjs-messages.js";

const LONGEST_RETRY_S = 10;

export type Negotiation = SessionMedia | "our offer is open" | "their offer is open";

export function earlyUpdates(call: Call, core: CallCore, negotiation: () => Negotiation): DialogDelegate {
  return {
    onUpdate(request) {
      const extraHeaders = [`Contact: ${core.contact}`];
      const { body } = request.message;
      const media = negotiation();
      const exchange = body && typeof media !== "string" ? media.take(body, true) : undefined;
      if (!body) request.accept({ statusCode: 200, extraHeaders });
      else if (media === "their offer is open")
        request.reject({ statusCode: 500, extraHeaders: [`Retry-After: ${randomInt(LONGEST_RETRY_S + 1)}`] });
      else if (!exchange) request.reject({ statusCode: 491 });
      else if ("error" in exchange)
        request.reject({ statusCode: 488, extraHeaders: [reasonHeader(CAUSE.bearerServiceNotImplemented)] });
      else {
        request.accept({ statusCode: 200, extraHeaders, body: sdpBody(exchange.sdp) });
        if (exchange.event) call.emit(exchange.event);
      }
    },
  };
}
