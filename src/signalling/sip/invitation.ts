/** Our INVITE to one server, through its challenges to its final response (RFC 3261 9.1, 13.2; RFC 3262 4). */

import { Core } from "sip.js";
import { CAUSE, type Cause } from "../../../codecs/cause.js";
import { hostPort } from "../../../codecs/sip/address.js";
import { lists, numberIn, type SipResponse } from "../../../codecs/sip/message.js";
import { causeOfResponse, reasonOf } from "../../../codecs/sip/q850.js";
import type { CallCore } from "./call-core.js";
import { sendBye } from "./confirmed-dialog.js";
import { Authorization } from "./digest.js";
import type { Addressing } from "./identity.js";
import { challengeProblem, sendRequest, statusLine } from "./request.js";
import { ALLOW } from "./screening.js";
import { MIN_SE, raisedInterval, USUAL_INTERVAL } from "./session-timer.js";
import { ParsedResponse, responseOf, VerbatimUri, type Content } from "./sipjs-messages.js";
import { dialogOf, randomToken, setRemoteTarget } from "./sipjs-patches.js";

const { Proceeding } = Core.TransactionState;

/** Each proxy on the way may have a higher Min-SE than the last (RFC 4028 13), and may challenge as well. */
const MOST_ATTEMPTS = 8;

export interface Failure {
  readonly cause: Cause;
  /** Whose fault it is. Another server of the trunk, or another trunk, may do better. */
  readonly scope: "server" | "trunk" | "callee";
  /** The peer has said so itself, in a final response. */
  readonly refused?: true;
}

export interface InvitationListener {
  /** Any response at all. */
  heard(): void;
  progress(response: SipResponse, dialog: Core.SessionDialog, reliable: boolean): void;
  accepted(response: SipResponse, dialog: Core.SessionDialog): void;
  failed(failure: Failure): void;
}

function scopeOf(response: SipResponse): Failure["scope"] {
  const { status } = response;
  if (status === 503 || status === 408) return "server";
  // A carrier's 5xx may carry the called party's own cause, which would be the same on any trunk.
  const ofCallee = causeOfResponse(response) <= CAUSE.normalUnspecified && response.headers.has("reason");
  return [401, 407].includes(status) || (status >= 500 && status < 600 && !ofCallee) ? "trunk" : "callee";
}

export class Invitation {
  private readonly authorization: Authorization;
  private readonly fromTag = randomToken();
  /** The last reliable response of each fork. */
  private readonly rseqs = new WeakMap<Core.Session, number>();
  private cseq = 0;
  private interval: number;
  private minSe = MIN_SE;
  private credentials: string[] = [];
  private client: Core.InviteUserAgentClient;
  /** The cause for any further answer, once one has been taken or the call is withdrawn. */
  private unwanted: number | undefined;

  constructor(
    readonly core: CallCore,
    private readonly peerName: string,
    private readonly addressing: Addressing,
    private readonly content: Content,
    private readonly listener: InvitationListener,
  ) {
    this.authorization = new Authorization(core.peer);
    this.interval = core.peer.sessionTimer ?? USUAL_INTERVAL;
    core.agent.configuration.displayName = addressing.displayName;
    this.client = this.send();
  }

  /** sip.js holds the CANCEL until a provisional response, but would then wait for ever for the 487 (9.1). */
  withdraw(cause: number): void {
    if (this.unwanted !== undefined) return;
    this.unwanted = cause;
    const { client, core } = this;
    const { transaction } = client;
    const abandon = (): void => {
      if (transaction.state !== Proceeding) return;
      client.dispose();
      core.agent.userAgentClients.delete(`${transaction.id}INVITE`);
    };
    const limitWait = (): void => void core.timers.after(Core.Timers.TIMER_B, abandon);

    client.cancel(reasonOf(cause));
    if (transaction.state === Proceeding) limitWait();
    else transaction.addStateChangeListener(limitWait, { once: true });
  }

  private send(): Core.InviteUserAgentClient {
    const { core, addressing, content, interval } = this;
    const [uri, from, to] = [addressing.uri, addressing.from, addressing.to].map(
      (text) => new VerbatimUri(text),
    );
    this.credentials = this.authorization.headers("INVITE", addressing.uri);
    const headers = [
      `Contact: ${core.contact}`,
      ALLOW,
      ...(interval > 0 ? [`Session-Expires: ${interval}`, `Min-SE: ${this.minSe}`] : []),
      ...addressing.headers,
      ...content.extraHeaders,
      ...this.credentials,
    ];
    const options = { callId: core.callId, fromTag: this.fromTag, cseq: ++this.cseq };
    const message = core.agent.makeOutgoingRequestMessage(
      "INVITE",
      uri!,
      from!,
      to!,
      options,
      headers,
      content.body,
    );
    return new Core.InviteUserAgentClient(core.agent, message, {
      onTrying: () => this.hear(),
      onProgress: (response) => this.onProgress(response),
      onAccept: (response) => this.onAccept(response),
      onRedirect: (response) => this.onRefusal(response.message),
      onReject: (response) => this.onRefusal(response.message),
    });
  }

  /** Whether the call still wants to know. */
  private hear(): boolean {
    if (this.unwanted === undefined) this.listener.heard();
    return this.unwanted === undefined;
  }

  private onProgress({ message, session }: Core.PrackableIncomingResponseWithSession): void {
    const source = responseOf(message);
    const dialog = dialogOf(session);
    const rseq = lists(source, "require", "100rel") ? numberIn(source, "rseq") : undefined;
    if (rseq !== undefined) {
      // A repeat, or one that has overtaken another and will come again.
      if (rseq !== (this.rseqs.get(session) ?? rseq - 1) + 1) return;
      this.rseqs.set(session, rseq);
      const extraHeaders = [`RAck: ${rseq} ${source.cseq} INVITE`];
      sendRequest(this.core, () => dialog.createOutgoingRequestMessage("PRACK", { extraHeaders }));
    }
    if (this.hear()) this.listener.progress(source, dialog, rseq !== undefined);
  }

  private onAccept(response: Core.AckableIncomingResponseWithSession): void {
    const source = responseOf(response.message);
    const dialog = dialogOf(response.session);
    if (source.contact) setRemoteTarget(dialog, new VerbatimUri(source.contact.uri));
    response.ack({ extraHeaders: this.credentials });

    // Either the 2xx crossed our CANCEL, or another fork answered first (13.2.2.4).
    if (!this.hear()) {
      sendBye(this.core, dialog, this.unwanted!);
      return;
    }
    this.unwanted = CAUSE.normalClearing;
    this.listener.accepted(source, dialog);
  }

  private onRefusal(message: Core.IncomingResponseMessage): void {
    if (this.unwanted !== undefined) return;
    const response = message instanceof ParsedResponse ? message.source : undefined;
    const raised =
      response && this.cseq < MOST_ATTEMPTS ? raisedInterval(response, this.interval) : undefined;
    if (raised !== undefined) this.interval = this.minSe = raised;
    if (raised !== undefined || (response && this.authorization.take(response))) {
      this.client = this.send();
      return;
    }
    this.unwanted = CAUSE.normalClearing;
    this.listener.failed(response ? this.refusal(response) : this.silence());
  }

  private refusal(response: SipResponse): Failure {
    const line = statusLine(response);
    const what =
      response.status < 400
        ? `redirected the call (${line}), and redirects are not followed`
        : `refused the call with ${line}`;
    const reason = `${this.peerName} ${challengeProblem(response, this.authorization) ?? what}.`;
    return { cause: { value: causeOfResponse(response), reason }, scope: scopeOf(response), refused: true };
  }

  /** sip.js makes up a response of its own for timer B and for a transport error. */
  private silence(): Failure {
    const { address, port } = this.core.link.peer;
    const subject = `${this.peerName} at ${hostPort(address, port)}`;
    const { failure } = this.core.transport;
    const cause =
      failure === undefined
        ? { value: CAUSE.recoveryOnTimerExpiry, reason: `${subject} did not respond in 32 s.` }
        : { value: CAUSE.networkOutOfOrder, reason: `${subject} cannot be reached: ${failure}.` };
    return { cause, scope: "server" };
  }
}
