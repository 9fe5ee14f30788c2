/** A request outside any call, such as REGISTER or OPTIONS, tried on each of a peer's servers. */

import type { SipPeer } from "../../core/routing/route.js";
import type { DialContext } from "./context.js";
import { LIMITS } from "./limits.js";
import { errorText, sentBy, type Link } from "./link.js";
import { sendRequest, type Outcome } from "./request.js";
import { VerbatimUri } from "./sipjs-messages.js";
import { randomToken } from "./sipjs-patches.js";

export interface Errand {
  readonly method: string;
  readonly uri: string;
  /** The URI of To. Without `from`, that is ours. */
  readonly to: string;
  readonly from?: string;
  /** Requests that belong together share it. It counts the sequence numbers. */
  readonly series?: { readonly callId: string; cseq: number };
  readonly headers: (sentBy: string, link: Link) => string[];
  /** For the last server. */
  readonly waitMs: number;
}

export type ErrandOutcome = Outcome & { readonly link?: Link };

async function runOn(
  link: Link,
  peer: SipPeer,
  errand: Errand,
  waitMs: number,
  context: DialContext,
): Promise<Outcome> {
  const { method, series = { callId: randomToken(), cseq: 0 } } = errand;
  const here = await sentBy(link, peer);
  const core = context.createCore(series.callId, { peer, link }, true);
  if (!core) return { problem: "was not asked, since the SIP side is closed" };
  core.setSentBy(here);
  const [uri, from, to] = [errand.uri, errand.from ?? `sip:iwf@${here}`, errand.to].map(
    (each) => new VerbatimUri(each),
  );
  const fromTag = randomToken();
  return new Promise<Outcome>((resolve) => {
    core.timers.after(waitMs, () => resolve({ problem: `did not respond in ${waitMs / 1000} s` }));
    const options = (): object => ({ callId: series.callId, cseq: ++series.cseq, fromTag });
    const headers = errand.headers(here, link);
    sendRequest(
      core,
      () => core.agent.makeOutgoingRequestMessage(method, uri!, from!, to!, options(), headers),
      resolve,
    );
  }).finally(() => core.dispose());
}

/** Never rejects. It stays pending if the SIP side closes meanwhile. */
export async function runErrand(peer: SipPeer, errand: Errand, context: DialContext): Promise<ErrandOutcome> {
  const unreachable = (error: unknown): Outcome => ({ problem: `cannot be reached: ${errorText(error)}` });
  try {
    const links = await context.linksTo(peer);
    for (const link of links.slice(0, -1)) {
      const outcome = await runOn(link, peer, errand, LIMITS.failoverMs, context).catch(unreachable);
      if (outcome.response && outcome.response.status !== 503) return { ...outcome, link };
    }
    const link = links.at(-1)!;
    return { ...(await runOn(link, peer, errand, errand.waitMs, context)), link };
  } catch (error) {
    return unreachable(error);
  }
}
