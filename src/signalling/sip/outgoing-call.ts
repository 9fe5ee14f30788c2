/** A call to a trunk or to a mobile behind an MSC, from the name look-up to the answer (RFC 3261 9.1 and 13.2). */

import { Core } from "sip.js";
import { CAUSE, type Cause } from "../../../codecs/cause.js";
import { hostPort } from "../../../codecs/sip/address.js";
import { readGsmHeader, writeGsmHeader, writeIsdnHeader } from "../../../codecs/sip/bearer-headers.js";
import type { SipResponse } from "../../../codecs/sip/message.js";
import { numberUri } from "../../../codecs/sip/number.js";
import { causeOfResponse, reasonOf } from "../../../codecs/sip/q850.js";
import type { Dial, PartyCommand, PartyListener } from "../../core/call/party.js";
import type { SipPeer } from "../../core/routing/route.js";
import type { CallCore } from "./call-core.js";
import { Call, type CallContext } from "./call.js";
import { ConfirmedDialog, sendBye } from "./confirmed-dialog.js";
import { LIMITS } from "./limits.js";
import { findLink, type Link } from "./next-hop.js";
import { ALLOW } from "./screening.js";
import { offerOf, type Offer } from "./session-media.js";
import { ParsedResponse, sdpBody, VerbatimUri } from "./sipjs-messages.js";
import { dialogOf, randomToken, setRemoteTarget } from "./sipjs-patches.js";
import { errorText, type UdpSocket } from "./udp.js";

export interface DialContext extends CallContext {
  readonly sockets: readonly UdpSocket[];
  /** Gives nothing when the endpoint is full or closing. */
  createCore(callId: string, link: Link): CallCore | undefined;
}

/** RFC 3323 4.1.1.3. */
const ANONYMOUS = "sip:anonymous@anonymous.invalid";
const { Proceeding } = Core.TransactionState;

function refusalSentence(peerName: string, { status, phrase }: SipResponse): string {
  const line = `${status} ${phrase.replace(/[^ -~]/g, "?").slice(0, 60)}`.trim();
  if (status === 401 || status === 407) {
    return `${peerName} asked for credentials (${line}), and authentication is not supported yet.`;
  }
  if (status < 400) return `${peerName} redirected the call (${line}), and redirects are not followed.`;
  return `${peerName} refused the call with ${line}.`;
}

function bearerHeaders({ to }: Dial): string[] {
  const line = to.kind === "trunk" ? to.isdn && writeIsdnHeader(to.isdn) : to.gsm && writeGsmHeader(to.gsm);
  return line === undefined ? [] : [line];
}

export class OutgoingCall extends Call {
  private readonly peerName: string;
  private readonly offer: Offer;
  /** The SDP of each fork's latest 18x, for a 2xx that has none. */
  private readonly earlyAnswers = new WeakMap<Core.Session, string>();
  private alerted = false;
  /** A called mobile has yet to confirm the call. */
  private unconfirmed: boolean;
  private sent: { readonly core: CallCore; readonly invite: Core.InviteUserAgentClient } | undefined;
  private confirmed: ConfirmedDialog | undefined;

  constructor(
    private readonly request: Dial,
    private readonly target: SipPeer,
    listener: PartyListener,
    context: DialContext,
  ) {
    super(context);
    this.listener = listener;
    this.unconfirmed = request.to.kind === "mobile";
    this.peerName = `${request.to.kind === "trunk" ? "Trunk" : "MSC"} ${target.name}`;
    this.offer = offerOf(request.media);
    // The first step is deferred, so that no event comes before the caller holds this party.
    Promise.resolve()
      .then(() => this.start(context))
      .catch((error: unknown) => this.unreachable(errorText(error)));
  }

  command(command: PartyCommand): void {
    this.confirmed?.command(command);
  }

  protected release(cause: Cause): void {
    if (this.confirmed) this.confirmed.hangUp(cause);
    else if (this.sent) this.cancel(this.sent.core, this.sent.invite, cause);
  }

  private unreachable(why: string): void {
    this.fail({ value: CAUSE.networkOutOfOrder, reason: `${this.peerName} cannot be reached: ${why}.` });
  }

  private objection(): Cause | undefined {
    const { called, calling = "", media } = this.request;
    if (called === "" || Math.max(called.length, calling.length) > LIMITS.numberLength) {
      const reason = `${this.peerName} takes only numbers of 1 to ${LIMITS.numberLength} characters.`;
      return { value: CAUSE.invalidNumberFormat, reason };
    }
    const reason = `${this.peerName} has no codec for this call.`;
    return "codecs" in media && media.codecs.length === 0
      ? { value: CAUSE.bearerServiceNotImplemented, reason }
      : undefined;
  }

  private async start(context: DialContext): Promise<void> {
    const objection = this.cause() ?? this.objection();
    if (objection) {
      this.fail(objection);
      return;
    }

    const { peer } = this.target;
    const stop = this.timers.after(LIMITS.lookupMs, () =>
      this.unreachable(`its name ${peer.host} did not resolve in ${LIMITS.lookupMs / 1000} s`),
    );
    const link = await findLink(peer, context.sockets);
    const sentBy = await link.socket.sentBy(link.peer);
    stop();
    if (this.cause()) return;

    const core = context.createCore(randomToken(), link);
    if (!core) {
      const reason = `${this.peerName} was not called: the SIP side is full or closing.`;
      this.fail({ value: CAUSE.switchingEquipmentCongestion, reason });
      return;
    }
    core.setSentBy(sentBy);
    this.invite(core, sentBy);
  }

  private invite(core: CallCore, sentBy: string): void {
    const { called, calling } = this.request;
    const { host, port } = this.target.peer;
    const target = new VerbatimUri(numberUri(called, hostPort(host, port)));
    if (!calling) core.agent.configuration.displayName = "Anonymous";
    const message = core.agent.makeOutgoingRequestMessage(
      "INVITE",
      target,
      new VerbatimUri(calling ? numberUri(calling, sentBy) : ANONYMOUS),
      target,
      { callId: core.callId, fromTag: randomToken() },
      [
        `Contact: ${core.contact}`,
        ALLOW,
        ...(calling ? [] : ["Privacy: id"]),
        ...bearerHeaders(this.request),
      ],
      sdpBody(this.offer.sdp),
    );

    const stop = this.timers.after(LIMITS.answerMs, () => {
      const reason = `${this.peerName} did not answer in ${LIMITS.answerMs / 1000} s.`;
      this.fail({ value: CAUSE.noAnswer, reason });
    });
    const invite = new Core.InviteUserAgentClient(core.agent, message, {
      onProgress: (response) => this.onProgress(response),
      onAccept: (response) => {
        stop();
        this.onAccept(core, response);
      },
      onRedirect: (response) => this.onRefusal(core, response.message),
      onReject: (response) => this.onRefusal(core, response.message),
    });
    this.sent = { core, invite };
  }

  private onProgress({ message, session }: Core.PrackableIncomingResponseWithSession): void {
    if (message.body) this.earlyAnswers.set(session, message.body);
    this.confirm(message, false);
    // A speech caller hears the far network's tones and announcements (09.07 9.1.3).
    if (message.body && "sdp" in this.request.media && !this.unconfirmed && !this.confirmed)
      this.emit({ type: "sdp", sdp: message.body });
    if (this.alerted || (message.statusCode !== 180 && message.statusCode !== 183)) return;
    this.alerted = true;
    this.emit({ type: "alerting" });
  }

  /** The first response with a bearer is the mobile's CALL CONFIRMED. A 2xx is that at the latest. */
  private confirm(message: Core.IncomingResponseMessage, final: boolean): void {
    if (!this.unconfirmed || !(message instanceof ParsedResponse)) return;
    const header = readGsmHeader(message.source.headers);
    if (!header && !final) return;
    this.unconfirmed = false;
    if (header && "error" in header)
      this.fail({ value: CAUSE.invalidMandatoryInformation, reason: header.error });
    else this.emit({ type: "confirmed", gsm: header?.gsm });
  }

  private onAccept(core: CallCore, response: Core.AckableIncomingResponseWithSession): void {
    const { message, session } = response;
    const dialog = dialogOf(session);
    const contact = message instanceof ParsedResponse ? message.source.contact : undefined;
    if (contact) setRemoteTarget(dialog, new VerbatimUri(contact.uri));
    response.ack();

    // Either the 2xx crossed our CANCEL, or another fork answered first (13.2.2.4).
    const unwanted = this.confirmed ? CAUSE.normalClearing : this.cause()?.value;
    if (unwanted !== undefined) {
      sendBye(session, unwanted);
      return;
    }

    const answer = message.body || (this.earlyAnswers.get(session) ?? "");
    const agreed = this.offer.answered(answer);
    if ("error" in agreed) {
      const reason = `${this.peerName} answered with an SDP that cannot be used: ${agreed.error}.`;
      sendBye(session, CAUSE.incompatibleDestination);
      this.left({ value: CAUSE.incompatibleDestination, reason });
      return;
    }
    const { peerName } = this;
    const mayModify = this.request.to.kind === "mobile";
    this.confirmed = new ConfirmedDialog({
      call: this,
      core,
      dialog,
      media: agreed.media,
      peerName,
      mayModify,
    });
    this.confirm(message, true);
    this.emit(agreed.event);
    this.emit({ type: "answered" });
  }

  /** sip.js makes up a response of its own for timer B and for a transport error. */
  private onRefusal(core: CallCore, message: Core.IncomingResponseMessage): void {
    if (message instanceof ParsedResponse) {
      const { source } = message;
      this.left({ value: causeOfResponse(source), reason: refusalSentence(this.peerName, source) });
      return;
    }
    const { host, port } = this.target.peer;
    const subject = `${this.peerName} at ${hostPort(host, port)}`;
    const { failure } = core.transport;
    this.left(
      failure === undefined
        ? { value: CAUSE.recoveryOnTimerExpiry, reason: `${subject} did not respond in 32 s.` }
        : { value: CAUSE.networkOutOfOrder, reason: `${subject} cannot be reached: ${failure}.` },
    );
  }

  /** sip.js holds the CANCEL until a provisional response, but would then wait for ever for the 487 (9.1). */
  private cancel(core: CallCore, invite: Core.InviteUserAgentClient, cause: Cause): void {
    const { transaction } = invite;
    const abandon = (): void => {
      if (transaction.state !== Proceeding) return;
      invite.dispose();
      core.agent.userAgentClients.delete(`${transaction.id}INVITE`);
    };
    const limitWait = (): void => void core.timers.after(Core.Timers.TIMER_B, abandon);

    invite.cancel(reasonOf(cause.value));
    if (transaction.state === Proceeding) limitWait();
    else transaction.addStateChangeListener(limitWait, { once: true });
  }
}
