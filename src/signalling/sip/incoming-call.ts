/** A call from a SIP peer, from its INVITE to our answer (RFC 3261 9.2 and 13.3). */

import type { Core } from "sip.js";
import { CAUSE, type Cause } from "../../../codecs/cause.js";
import type { IsupError, IsupMessage } from "../../../codecs/isup.js";
import { isupOf } from "../../../codecs/sip/body.js";
import { lists, type Headers, type SipRequest } from "../../../codecs/sip/message.js";
import { statusOfCause } from "../../../codecs/sip/q850.js";
import type {
  Codec,
  Endpoint,
  Party,
  PartyCommand,
  PartyListener,
  RemoteMedia,
} from "../../core/call/party.js";
import type { Trace } from "../../core/call/trace.js";
import type { CallCore } from "./call-core.js";
import { Call } from "./call.js";
import { causeOfRequest, ConfirmedDialog } from "./confirmed-dialog.js";
import type { CallContext } from "./context.js";
import { earlyUpdates, type Negotiation } from "./early-dialog.js";
import { partiesOf, type Parties } from "./identity.js";
import { LIMITS } from "./limits.js";
import { sentBy } from "./link.js";
import { CODECS, firstStreamIn, LocalDescription, usableIn } from "./offer-answer.js";
import { Provisionals } from "./provisionals.js";
import { reasonHeader } from "./screening.js";
import { LateMedia, OwnMedia, PassedMedia, type SessionMedia } from "./session-media.js";
import { answerTimer } from "./session-timer.js";
import { contentOf, sdpBody, sourceOf } from "./sipjs-messages.js";
import { dialogOf } from "./sipjs-patches.js";

/** Its responses do nothing once the call is answered or cleared. */
export interface IncomingCall extends Party, Parties {
  readonly trace: Trace;
  readonly headers: Headers;
  readonly isup: IsupMessage | IsupError | undefined;
  /** Empty if the caller leaves the offer to us. */
  readonly sdp: string;
  /** The offered formats that we know, in the caller's order. */
  readonly offer: readonly RemoteMedia[];
  /** Whole lines, for every response from now on but a refusal. */
  responseHeaders: string[];
  /** The INVITE itself is at fault. A 5xx would have the caller try it on other nodes, in vain. */
  malformed: boolean;
  beyondLimit(): boolean;
  /** `name` is the subject of sentences. An MSC's re-INVITE may be a MODIFY. */
  describePeer(name: string, isMsc: boolean): void;
  /** `media` is where we take RTP, and `format` is one of `offer`. Without this, the last `sdp` command is passed on. */
  answerWith(media: Endpoint, format: RemoteMedia, speech?: boolean): void;
  /** The same if there was no offer. */
  offerWith(media: Endpoint, codecs: readonly Codec[], speech?: boolean): void;
  ring(): void;
  offerEarlyMedia(): void;
  answer(): void;
}

/** The listener hears `connected` on the ACK, `media` if the stream comes or moves later, and `cleared`. */
export type InviteHandler = (call: IncomingCall) => PartyListener;

export class AnsweringCall extends Call implements IncomingCall {
  readonly called: string;
  readonly calling: string | undefined;
  readonly withheld: boolean;
  readonly headers: Headers;
  readonly isup: IsupMessage | IsupError | undefined;
  readonly sdp: string;
  offer: readonly RemoteMedia[] = [];
  responseHeaders: string[] = [];
  malformed = false;

  private readonly request: SipRequest;
  private readonly provisionals: Provisionals;
  private peerName = "The SIP caller";
  private mayModify = false;
  private media: SessionMedia | undefined;
  /** Our description, as the INVITE's responses carry it. */
  private description = "";
  /** Whether a provisional response has been sent, and whether a reliable one had the description. */
  private progressed = false;
  private described = false;
  private answering = false;
  private confirmed: ConfirmedDialog | undefined;

  constructor(
    private readonly invite: Core.IncomingInviteRequest,
    private readonly core: CallCore,
    context: CallContext,
    trace: Trace,
  ) {
    super(core.peer, context, trace);
    core.transport.trace = trace;
    const request = (this.request = sourceOf(invite.message));
    ({ called: this.called, calling: this.calling, withheld: this.withheld } = partiesOf(request, core.peer));
    this.headers = request.headers;
    this.isup = isupOf(request);
    this.sdp = invite.message.body;
    invite.delegate = { onCancel: (cancel) => this.onWithdrawn(cancel) };

    const delegate: Core.SessionDelegate = {
      ...earlyUpdates(this, core, () => this.settledMedia()),
      onPrack: (prack) => this.onPrack(prack),
      // A caller may end an early dialog with BYE instead of CANCEL (15).
      onBye: (bye) => {
        bye.accept();
        this.onWithdrawn(bye.message);
      },
    };
    this.provisionals = new Provisionals(invite, core, lists(request, "require", "100rel"), delegate, () =>
      this.fail({ value: CAUSE.recoveryOnTimerExpiry, reason: `${this.peerName} sent no PRACK.` }),
    );
  }

  async present(handler: InviteHandler): Promise<void> {
    const stream = this.sdp === "" ? undefined : firstStreamIn(this.sdp);
    if (stream && "error" in stream) {
      const reason = `The caller's SDP cannot be used: ${stream.error}.`;
      this.clear({ value: CAUSE.bearerServiceNotImplemented, reason });
      return;
    }
    const offer = stream ? usableIn(stream, CODECS) : [];
    if (!("error" in offer)) this.offer = offer.map((format) => this.latched(format));
    this.invite.trying();
    this.timers.after(LIMITS.answerMs, () =>
      this.fail({ value: CAUSE.noAnswer, reason: `Nobody answered in ${LIMITS.answerMs / 1000} s.` }),
    );

    this.core.setSentBy(await sentBy(this.core.link, this.peer));
    if (this.cause()) return;
    const listener = handler(this);
    if (!this.cause()) this.listener = listener;
  }

  describePeer(name: string, isMsc: boolean): void {
    this.peerName = name;
    this.mayModify = isMsc;
  }

  command(command: PartyCommand): void {
    if (this.confirmed) this.confirmed.command(command);
    else if (command.type === "sdp") this.media = new PassedMedia((this.description = command.sdp), this.sdp);
  }

  answerWith(media: Endpoint, format: RemoteMedia, speech = false): void {
    const local = new LocalDescription(media, { ...this.peer, voiceBandData: !this.mayModify, speech });
    this.description = local.answer(format, this.sdp);
    this.media = new OwnMedia(local, format);
  }

  offerWith(local: Endpoint, codecs: readonly Codec[], speech = false): void {
    this.media = new LateMedia({ local, codecs, speech }, { ...this.peer, voiceBandData: true });
    this.description = this.media.offer();
  }

  ring(): void {
    // RFC 3262 5: without an offer in the INVITE, the first reliable response has to have ours.
    this.progress(180, this.provisionals.reliable && this.answerDue);
  }

  offerEarlyMedia(): void {
    this.progress(183, true);
  }

  answer(): void {
    if (this.answering || this.cause()) return;
    this.answering = true;
    this.provisionals.thenFinal(() => this.accept());
  }

  protected release(cause: Cause): void {
    if (this.confirmed) this.confirmed.hangUp(cause);
    else this.refuse(this.malformed ? 400 : statusOfCause(cause.value), cause.value);
  }

  private get answerDue(): boolean {
    return this.media instanceof LateMedia && !this.media.answered;
  }

  private settledMedia(): Negotiation {
    if (this.sdp !== "") return (this.described && this.media) || "their offer is open";
    return (this.described && !this.answerDue && this.media) || "our offer is open";
  }

  /** A caller that has sent an IAM is answered in kind (RFC 3398 7.2). */
  private inKind(message: IsupMessage): IsupMessage | undefined {
    return this.isup && !("error" in this.isup) ? message : undefined;
  }

  private progress(statusCode: number, withSdp: boolean): void {
    if (this.answering || this.cause()) return;
    const binding = withSdp && !this.described;
    const isup = this.inKind({ type: this.progressed ? "CPG" : "ACM" });
    const content = contentOf({ sdp: binding ? this.description : undefined, isup }, this.responseHeaders);
    this.progressed = true;
    this.described ||= binding && this.provisionals.reliable;
    this.provisionals.send({ statusCode, binding, ...content });
  }

  private onPrack(prack: Core.IncomingPrackRequest): void {
    if (!this.provisionals.matches(prack.message)) {
      prack.reject({ statusCode: 481 });
      return;
    }
    const { body } = prack.message;
    const isAnswer = this.answerDue;
    const exchange = this.described && (body || isAnswer) ? this.media?.take(body, !isAnswer) : undefined;
    const unusable = exchange && "error" in exchange ? exchange.error : undefined;
    // An offer in a PRACK cannot be refused (RFC 3262 3), so an unusable one gets what we had.
    const reply = exchange && !isAnswer ? ("sdp" in exchange ? exchange.sdp : this.description) : undefined;
    prack.accept({ statusCode: 200, ...(reply !== undefined && { body: sdpBody(reply) }) });
    if (unusable !== undefined && isAnswer) {
      const reason = `${this.peerName} answered with an SDP that cannot be used: ${unusable}.`;
      this.fail({ value: CAUSE.incompatibleDestination, reason });
    } else if (exchange && "event" in exchange && exchange.event) this.emit(exchange.event);
    this.provisionals.acknowledged();
  }

  private accept(): void {
    const { core, peerName, mayModify, request } = this;
    this.timers.stopAll();
    this.provisionals.stop();
    const { agreement, headers } = answerTimer(request);
    const isup = this.inKind({ type: this.progressed ? "ANM" : "CON" });
    const content = contentOf({ sdp: this.description, isup }, [...this.responseHeaders, ...headers]);
    const dialog = dialogOf(this.invite.accept({ statusCode: 200, ...content }).session);
    this.confirmed = new ConfirmedDialog({
      ...{ call: this, core, dialog, media: this.media!, peerName, mayModify, agreement },
      weCalled: false,
      isup: isup !== undefined,
      allowsUpdate: lists(request, "allow", "UPDATE"),
      answerDue: this.answerDue,
    });
  }

  private onWithdrawn(request: Core.IncomingRequestMessage): void {
    this.refuse(487);
    this.left({ value: causeOfRequest(request), reason: `${this.peerName} hung up before the answer.` });
  }

  private refuse(statusCode: number, cause?: number): void {
    this.provisionals.stop();
    const content =
      cause === undefined
        ? {}
        : contentOf({ isup: this.inKind({ type: "REL", cause }) }, [reasonHeader(cause)]);
    this.invite.reject({ statusCode, ...content });
    // A refusal ends the early dialog (12.3), which sip.js would keep as long as the transaction.
    this.core.agent.dialogs.forEach((dialog) => dialog.dispose());
  }
}
