/** An answered call, whichever side placed it: refreshes (RFC 3261 14, RFC 3311) and BYE (RFC 3261 15). */

import { Core } from "sip.js";
import { CAUSE, type Cause } from "../../../codecs/cause.js";
import { readGsmHeader, writeGsmHeader } from "../../../codecs/sip/bearer-headers.js";
import { isupOf } from "../../../codecs/sip/body.js";
import { causeGivenIn } from "../../../codecs/sip/q850.js";
import type { PartyCommand } from "../../core/call/party.js";
import type { CallCore, DialogDelegate } from "./call-core.js";
import type { Call } from "./call.js";
import { CODECS, firstFormatsIn } from "./offer-answer.js";
import { Refresher } from "./refresher.js";
import { sendRequest } from "./request.js";
import { ALLOW, reasonHeader } from "./screening.js";
import { OwnMedia, PassedMedia, type SessionMedia } from "./session-media.js";
import { answerTimer, SessionTimer, type Agreement } from "./session-timer.js";
import { contentOf, sdpBody, sourceOf } from "./sipjs-messages.js";
import { backOff } from "./timers.js";

/** A re-INVITE or an UPDATE. */
type Refresh = Pick<Core.IncomingRequest, "message" | "accept" | "reject">;

export interface DialogParts {
  readonly call: Call;
  readonly core: CallCore;
  readonly dialog: Core.SessionDialog;
  readonly media: SessionMedia;
  /** The peer is an MSC, whose re-INVITE may be a mobile's MODIFY. */
  readonly mayModify: boolean;
  /** The subject of a sentence, such as "Trunk pstn". */
  readonly peerName: string;
  readonly weCalled: boolean;
  /** The call is SIP-I. */
  readonly isup: boolean;
  readonly allowsUpdate: boolean;
  readonly agreement: Agreement | undefined;
  /** Our 2xx held the first offer. */
  readonly answerDue?: boolean;
}

/** The cause of a BYE or CANCEL (RFC 3398 8.2.6.1). */
export const causeOfRequest = (request: Core.IncomingRequestMessage): number =>
  causeGivenIn(sourceOf(request)) ?? CAUSE.normalClearing;

export function sendBye(core: CallCore, dialog: Core.SessionDialog, cause: number, isup = false): void {
  const content = contentOf({ isup: isup ? { type: "REL", cause } : undefined }, [reasonHeader(cause)]);
  sendRequest(core, () => dialog.createOutgoingRequestMessage("BYE", content));
  dialog.dispose();
}

export class ConfirmedDialog implements DialogDelegate {
  /** A callee may not send BYE until its 2xx is acknowledged or has timed out (15). */
  private awaitingFirstAck: boolean;
  private heldBye: Cause | undefined;
  /** Our 2xx held an offer, so the ACK brings the answer. */
  private awaitingAnswer: boolean;
  private readonly timer: SessionTimer;
  private readonly refresher: Refresher;
  /** The MODIFY that call control is being asked about. */
  private modifying: Refresh | undefined;

  constructor(private readonly parts: DialogParts) {
    this.awaitingFirstAck = parts.dialog.sessionState === Core.SessionState.AckWait;
    this.awaitingAnswer = parts.answerDue ?? false;
    parts.dialog.delegate = this;
    this.timer = new SessionTimer(
      () => this.refresher.refresh(),
      (interval) => {
        const reason = `${parts.peerName} let the session timer of ${interval} s run out with no refresh.`;
        parts.call.fail({ value: CAUSE.recoveryOnTimerExpiry, reason });
      },
    );
    this.refresher = new Refresher(parts, this.timer, parts.allowsUpdate, (answer) =>
      this.takeAnswer(answer),
    );
    this.timer.restart(parts.agreement);
  }

  command(command: PartyCommand): void {
    const { media } = this.parts;
    const request = this.modifying;
    if (command.type === "sdp" && media instanceof PassedMedia && command.sdp !== media.local) {
      media.local = command.sdp;
      this.refresher.offer();
    }
    if (command.type === "reject-modify" && request) this.refuse(request, command.cause.value);
    if (command.type === "accept-modify" && request && media instanceof OwnMedia) {
      this.modifying = undefined;
      const sdp = media.change(command.remote, request.message.body);
      this.accept(request, sdp, [writeGsmHeader({ bearers: [command.bearer] })]);
    }
  }

  hangUp(cause: Cause): void {
    const { core, dialog, isup } = this.parts;
    this.stopTimers();
    if (this.awaitingFirstAck) this.heldBye = cause;
    else if (this.alive()) sendBye(core, dialog, cause.value, isup);
  }

  onBye(request: Core.IncomingByeRequest): void {
    this.stopTimers();
    const released = isupOf(sourceOf(request.message)) !== undefined;
    request.accept({ statusCode: 200, ...contentOf({ isup: released ? { type: "RLC" } : undefined }) });
    const reason = `${this.parts.peerName} hung up.`;
    this.parts.call.left({ value: causeOfRequest(request.message), reason });
  }

  onAck({ message }: Core.IncomingAckRequest): void {
    const [first, due] = [this.awaitingFirstAck, this.awaitingAnswer];
    this.awaitingAnswer = false;
    if (first) this.endFirstAckWait();
    if (due && (first || message.body)) this.takeAnswer(message.body);
    if (first) this.parts.call.emit({ type: "connected" });
  }

  onAckTimeout(): void {
    this.endFirstAckWait();
    this.failForWantOfAck();
  }

  onInvite(request: Core.IncomingInviteRequest): void {
    const { core, dialog, media } = this.parts;
    const server = dialog.reinviteUserAgentServer;
    if (request.message.body) this.answerOffer(request);
    else {
      this.awaitingAnswer = true;
      this.accept(request, media.offer());
    }

    const transaction = server?.transaction;
    if (!(transaction instanceof Core.InviteServerTransaction)) return;
    // sip.js forgets the server on its ACK or on a refusal. Until then it refuses every further re-INVITE.
    const unacknowledged = (): boolean => this.alive() && dialog.reinviteUserAgentServer === server;
    core.timers.repeat((interval) => {
      if (!unacknowledged()) return undefined;
      transaction.retransmitAcceptedResponse();
      return backOff(interval);
    });
    transaction.addStateChangeListener(() => {
      if (unacknowledged()) this.failForWantOfAck();
    });
  }

  onUpdate(request: Core.UserAgentServer): void {
    if (!request.message.body) this.accept(request);
    else if (this.awaitingAnswer || this.parts.dialog.reinviteUserAgentClient)
      request.reject({ statusCode: 491 });
    else this.answerOffer(request);
  }

  private stopTimers(): void {
    this.timer.restart(undefined);
    this.refresher.stop();
  }

  private alive(): boolean {
    return this.parts.core.agent.dialogs.has(this.parts.dialog.id);
  }

  private endFirstAckWait(): void {
    this.awaitingFirstAck = false;
    if (this.heldBye) this.hangUp(this.heldBye);
  }

  private failForWantOfAck(): void {
    const reason = `${this.parts.peerName} never acknowledged our answer to its INVITE.`;
    this.parts.call.fail({ value: CAUSE.recoveryOnTimerExpiry, reason });
  }

  private accept(request: Refresh, sdp?: string, headers: readonly string[] = []): void {
    const { agreement, headers: timing } = answerTimer(sourceOf(request.message));
    if (!this.heldBye) this.timer.restart(agreement);
    const extraHeaders = [`Contact: ${this.parts.core.contact}`, ALLOW, ...timing, ...headers];
    request.accept({ statusCode: 200, extraHeaders, ...(sdp !== undefined && { body: sdpBody(sdp) }) });
  }

  /** A refused offer leaves the call as it was (14.2). */
  private refuse(request: Refresh, cause: number): void {
    this.modifying = undefined;
    request.reject({ statusCode: 488, extraHeaders: [reasonHeader(cause)] });
  }

  private answerOffer(request: Refresh): void {
    const { media, mayModify, call } = this.parts;
    const modifiable = mayModify && media instanceof OwnMedia;
    const header = modifiable ? readGsmHeader(sourceOf(request.message).headers) : undefined;
    if (header && "error" in header) {
      this.refuse(request, CAUSE.invalidMandatoryInformation);
      return;
    }
    const exchange = header ? undefined : media.take(request.message.body, true);
    if (exchange && !("error" in exchange)) {
      this.accept(request, exchange.sdp);
      if (exchange.event) call.emit(exchange.event);
      return;
    }

    const formats = firstFormatsIn(request.message.body, CODECS);
    this.modifying = request;
    if (modifiable && !("error" in formats))
      call.emit({
        type: "modify",
        bearer: header?.gsm.bearers[0],
        reverse: header?.reverse ?? false,
        formats,
      });
    if (this.modifying === request) this.refuse(request, CAUSE.bearerServiceNotImplemented);
  }

  private takeAnswer(answer: string): void {
    const exchange = this.parts.media.take(answer, false);
    if ("error" in exchange) {
      const reason = `${this.parts.peerName} answered with an SDP that cannot be used: ${exchange.error}.`;
      this.parts.call.fail({ value: CAUSE.incompatibleDestination, reason });
    } else if (exchange.event) this.parts.call.emit(exchange.event);
  }
}
