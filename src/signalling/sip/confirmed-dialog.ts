/** An answered call, whichever side placed it: refreshes (RFC 3261 14, RFC 3311) and BYE (RFC 3261 15). */

import { Core } from "sip.js";
import { CAUSE, type Cause } from "../../../codecs/cause.js";
import { isUnspecified } from "../../../codecs/sip/address.js";
import { causeInReason } from "../../../codecs/sip/q850.js";
import type { RemoteMedia } from "../../core/call/party.js";
import type { CallCore, DialogDelegate } from "./call-core.js";
import type { Call } from "./call.js";
import { formatsIn, type LocalDescription } from "./offer-answer.js";
import { ALLOW, reasonHeader } from "./screening.js";
import { sdpBody, sourceOf } from "./sipjs-messages.js";
import { backOff } from "./timers.js";

/** A re-INVITE or an UPDATE. */
type Refresh = Pick<Core.IncomingRequest, "message" | "accept" | "reject">;

export interface DialogParts {
  readonly call: Call;
  readonly core: CallCore;
  readonly dialog: Core.SessionDialog;
  readonly local: LocalDescription;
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

  constructor(
    private readonly parts: DialogParts,
    private remote: RemoteMedia,
  ) {
    this.awaitingFirstAck = parts.dialog.sessionState === Core.SessionState.AckWait;
    parts.dialog.delegate = this;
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
    const { core, dialog, local } = this.parts;
    const server = dialog.reinviteUserAgentServer;
    if (request.message.body) this.answerOffer(request);
    else {
      this.awaitingAnswer = true;
      this.accept(request, local.offer(this.remote));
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

  private accept(request: Refresh, sdp?: string): void {
    const extraHeaders = [`Contact: ${this.parts.core.contact}`, ALLOW];
    request.accept({ statusCode: 200, extraHeaders, ...(sdp !== undefined && { body: sdpBody(sdp) }) });
  }

  /** A refused offer leaves the call as it was (14.2). */
  private answerOffer(request: Refresh): void {
    const offer = request.message.body;
    const formats = formatsIn(offer, [this.remote.codec]);
    if ("error" in formats) {
      request.reject({ statusCode: 488, extraHeaders: [reasonHeader(CAUSE.bearerServiceNotImplemented)] });
      return;
    }
    const format = this.closestOf(formats);
    this.accept(request, this.parts.local.answer(format, offer));
    this.move(format);
  }

  private takeAnswer(answer: string): void {
    const formats = formatsIn(answer, [this.remote.codec]);
    if ("error" in formats) {
      const reason = `${this.parts.peerName} changed to an SDP that cannot be used: ${formats.error}.`;
      this.parts.call.fail({ value: CAUSE.incompatibleDestination, reason });
    } else this.move(this.closestOf(formats));
  }

  private closestOf(formats: readonly RemoteMedia[]): RemoteMedia {
    return formats.find(({ payloadType }) => payloadType === this.remote.payloadType) ?? formats[0]!;
  }

  private move(next: RemoteMedia): void {
    const { address, port, payloadType } = this.remote;
    const same = next.address === address && next.port === port && next.payloadType === payloadType;
    // An unspecified address is the old way to hold a stream (RFC 3264 8.4), and no place to send to.
    if (same || isUnspecified(next.address)) return;
    this.remote = next;
    this.parts.call.emit({ type: "media", remote: next });
  }
}
