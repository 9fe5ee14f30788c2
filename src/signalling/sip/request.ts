/** A request other than INVITE, sent again with credentials if they are asked for. */

import { Core } from "sip.js";
import type { SipResponse } from "../../../codecs/sip/message.js";
import type { CallCore } from "./call-core.js";
import { Authorization } from "./digest.js";
import { ParsedResponse } from "./sipjs-messages.js";

export interface Outcome {
  /** The final one, if any came. */
  readonly response?: SipResponse;
  /** What went wrong, if anything did, as the rest of a sentence about the peer. */
  readonly problem: string;
}

export function statusLine({ status, phrase }: SipResponse): string {
  return `${status} ${phrase.replace(/[^ -~]/g, "?").slice(0, 60)}`.trim();
}

export function challengeProblem(response: SipResponse, { objection }: Authorization): string | undefined {
  const challenged = response.status === 401 || response.status === 407;
  return challenged ? `asked for credentials (${statusLine(response)}), and ${objection}` : undefined;
}

/** `make` gives the request, each time with a higher sequence number. */
export function sendRequest(
  core: CallCore,
  make: () => Core.OutgoingRequestMessage,
  done: (outcome: Outcome) => void = () => undefined,
  authorization = new Authorization(core.peer),
): void {
  const request = make();
  request.extraHeaders.push(...authorization.headers(request.method, request.ruri.toRaw()));
  const finish = ({ message }: Core.IncomingResponse): void => {
    // sip.js makes up a response of its own for timer F and for a transport error.
    if (!(message instanceof ParsedResponse)) {
      const { failure } = core.transport;
      done({ problem: failure === undefined ? "did not respond" : `cannot be reached: ${failure}` });
      return;
    }
    const response = message.source;
    if (authorization.take(response)) sendRequest(core, make, done, authorization);
    else
      done({
        response,
        problem: challengeProblem(response, authorization) ?? `answered ${statusLine(response)}`,
      });
  };
  const delegate = { onAccept: finish, onRedirect: finish, onReject: finish };
  new Core.UserAgentClient(Core.NonInviteClientTransaction, core.agent, request, delegate);
}
