/** An UPDATE before the answer, once a reliable response has settled the first offer (RFC 3311 5.2). */

import { CAUSE } from "../../../codecs/cause.js";
import type { CallCore, DialogDelegate } from "./call-core.js";
import type { Call } from "./call.js";
import { reasonHeader } from "./screening.js";
import type { SessionMedia } from "./session-media.js";
import { sdpBody } from "./sipjs-messages.js";

/** `settled` gives nothing while the first offer is open. */
export function earlyUpdates(
  call: Call,
  core: CallCore,
  settled: () => SessionMedia | undefined,
): DialogDelegate {
  return {
    onUpdate(request) {
      const extraHeaders = [`Contact: ${core.contact}`];
      const { body } = request.message;
      const exchange = body ? settled()?.take(body, true) : undefined;
      if (!body) request.accept({ statusCode: 200, extraHeaders });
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
