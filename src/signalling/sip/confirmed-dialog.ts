/** An answered call, whichever side placed it: refreshes (RFC 3261 14, RFC 3311) and BYE (RFC 3261 15). */

import { Core } from "sip.js";
import { CAUSE, type Cause } from "../../../codecs/cause.js";
import { readGsmHeader, writeGsmHeader } from "../../../codecs/sip/bearer-headers.js";
import { causeInReason } from "../../../codecs/sip/q850.js";
import type { PartyCommand } from "../../core/call/party.js";
import type { CallCore, DialogDelegate } from "./call-core.js";
import type { Call } from "./call.js";
import { CODECS, firstFormatsIn } from "./offer-answer.js";
import { ALLOW, reasonHeader } from "./screening.js";
import { OwnMedia, PassedMedia, type SessionMedia } from "./session-media.js";
import { sdpBody, sourceOf } from "./sipjs-messages.js";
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
}

/** The cause of a BYE or CANCEL (RFC 3398 8.2.6.1). */
export const causeOfRequest = (request: Core.IncomingRequestMessage): number =>
  causeInReason(sourceOf(request).headers) ?? CAUSE.normalClearing;

export function sendBye(session: Core.Session, cause: number): void {
  session.bye(undefined, { extraHeaders: [reasonHeader(cause)] });
}

export class ConfirmedDialog implements DialogDelegate {
  /** A callee may not send BYE until its 2xx is acknowledged or has timed out (15). */
  private awaitingFirstAck: boolean;
  private heldBye: Cause | undefined;
  /** Our 2xx to a re-INVITE held an offer, so the ACK brings the answer. */
  private awaitingAnswer = false;
  /** The MODIFY that call control is being asked about. */
  private modifying: Refresh | undefined;

  constructor(private readonly parts: DialogParts) {
    this.awaitingFirstAck = parts.dialog.sessionState === Core.SessionState.AckWait;
    parts.dialog.delegate = this;
  }

  command(command: PartyCommand): void {
    const { media } = this.parts;
    const request = this.modifying;
    // We send no re-INVITE, so a peer learns of a changed description only when it next sends one.
    if (command.type === "sdp" && media instanceof PassedMedia) media.local = command.sdp;
    if (command.type === "reject-modify" && request) this.refuse(request, command.cause.value);
    if (command.type === "accept-modify" && request && media instanceof OwnMedia) {
      this.modifying = undefined;
      const sdp = media.change(command.remote, request.message.body);
      this.accept(request, sdp, [writeGsmHeader({ bearers: [command.bearer] })]);
    }
  }

  hangUp(cause: Cause): void {
    if (this.awaitingFirstAck) this.heldBye = cause;
    else if (this.alive()) sendBye(this.parts.dialog, cause.value);
  }

  onBye(request: Core.IncomingByeRequest): void {
    request.accept();
    const reason = `${this.parts.peerName} hung up.`;
    this.parts.call.left({ value: causeOfRequest(request.message), reason });
  }

  onAck({ message }: Core.IncomingAckRequest): void {
    if (this.awaitingFirstAck) {
      this.endFirstAckWait();
      this.parts.call.emit({ type: "connected" });
    } else if (this.awaitingAnswer) {
      this.awaitingAnswer = false;
      if (message.body) this.takeAnswer(message.body);
    }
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
    else if (this.awaitingAnswer) request.reject({ statusCode: 491 });
    else this.answerOffer(request);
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
    const extraHeaders = [`Contact: ${this.parts.core.contact}`, ALLOW, ...headers];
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
      const reason = `${this.parts.peerName} changed to an SDP that cannot be used: ${exchange.error}.`;
      this.parts.call.fail({ value: CAUSE.incompatibleDestination, reason });
    } else if (exchange.event) this.parts.call.emit(exchange.event);
  }
}
