/** A call from a SIP peer, from its INVITE to our answer (RFC 3261 9.2 and 13.3). */

import type { Core } from "sip.js";
import { CAUSE, type Cause } from "../../../codecs/cause.js";
import type { Headers } from "../../../codecs/sip/message.js";
import { numberOf } from "../../../codecs/sip/number.js";
import { statusOfCause } from "../../../codecs/sip/q850.js";
import type { Endpoint, Party, PartyCommand, PartyListener, RemoteMedia } from "../../core/call/party.js";
import type { CallCore } from "./call-core.js";
import { Call, type CallContext } from "./call.js";
import { causeOfRequest, ConfirmedDialog } from "./confirmed-dialog.js";
import { LIMITS } from "./limits.js";
import type { Link } from "./next-hop.js";
import { CODECS, firstFormatsIn, firstStreamIn, LocalDescription } from "./offer-answer.js";
import { reasonHeader } from "./screening.js";
import { OwnMedia, PassedMedia, type SessionMedia } from "./session-media.js";
import { sdpBody, sourceOf } from "./sipjs-messages.js";
import { dialogOf } from "./sipjs-patches.js";

/** Its responses do nothing once the call is answered or cleared. */
export interface IncomingCall extends Party {
  readonly called: string;
  /** `undefined` when the caller is anonymous. */
  readonly calling: string | undefined;
  readonly headers: Headers;
  readonly sdp: string;
  /** The offered formats that we know, in the caller's order. */
  readonly offer: readonly RemoteMedia[];
  /** Whole lines, for every response from now on but a refusal. */
  responseHeaders: string[];
  /** `name` is the subject of sentences. An MSC's re-INVITE may be a MODIFY. */
  describePeer(name: string, isMsc: boolean): void;
  ring(): void;
  /** `media` is where we take RTP, and `format` is one of `offer`. */
  offerEarlyMedia(media: Endpoint, format: RemoteMedia): void;
  answer(media: Endpoint, format: RemoteMedia): void;
  /** Answers with the description of the last `sdp` command. */
  answerAsPassed(): void;
}

/** The listener hears `connected` on the ACK, `media` if the stream moves later, and `cleared`. */
export type InviteHandler = (call: IncomingCall) => PartyListener;

export class AnsweringCall extends Call implements IncomingCall {
  readonly called: string;
  readonly calling: string | undefined;
  readonly headers: Headers;
  readonly sdp: string;
  offer: readonly RemoteMedia[] = [];
  responseHeaders: string[] = [];

  private peerName = "The SIP caller";
  private mayModify = false;
  private local: LocalDescription | undefined;
  private passed = "";
  private confirmed: ConfirmedDialog | undefined;

  constructor(
    private readonly invite: Core.IncomingInviteRequest,
    private readonly core: CallCore,
    context: CallContext,
  ) {
    super(context);
    const { uri, from, headers } = sourceOf(invite.message);
    this.headers = headers;
    this.sdp = invite.message.body;
    const calling = numberOf(from.uri);
    this.called = numberOf(uri);
    this.calling = /^(anonymous)?$/i.test(calling) ? undefined : calling;
    invite.delegate = { onCancel: (cancel) => this.onWithdrawn(cancel) };
  }

  async present({ socket, peer }: Link, handler: InviteHandler): Promise<void> {
    const stream = firstStreamIn(this.sdp);
    if ("error" in stream) {
      const reason = `The caller's SDP cannot be used: ${stream.error}.`;
      this.clear({ value: CAUSE.bearerServiceNotImplemented, reason });
      return;
    }
    const offer = firstFormatsIn(this.sdp, CODECS);
    if (!("error" in offer)) this.offer = offer;
    this.invite.trying();
    this.timers.after(LIMITS.answerMs, () =>
      this.fail({ value: CAUSE.noAnswer, reason: `Nobody answered in ${LIMITS.answerMs / 1000} s.` }),
    );

    this.core.setSentBy(await socket.sentBy(peer));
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
    else if (command.type === "sdp") this.passed = command.sdp;
  }

  ring(): void {
    this.progress(180);
  }

  offerEarlyMedia(media: Endpoint, format: RemoteMedia): void {
    this.local ??= new LocalDescription(media);
    this.progress(183, this.local.answer(format, this.sdp));
  }

  answer(media: Endpoint, format: RemoteMedia): void {
    this.local ??= new LocalDescription(media);
    this.accept(this.local.answer(format, this.sdp), new OwnMedia(this.local, format));
  }

  answerAsPassed(): void {
    this.accept(this.passed, new PassedMedia(this.passed, this.sdp));
  }

  protected release(cause: Cause): void {
    if (this.confirmed) this.confirmed.hangUp(cause);
    else this.refuse(statusOfCause(cause.value), [reasonHeader(cause.value)]);
  }

  private progress(statusCode: number, sdp?: string): void {
    if (this.confirmed || this.cause()) return;
    const response = {
      statusCode,
      extraHeaders: [...this.responseHeaders],
      ...(sdp && { body: sdpBody(sdp) }),
    };
    // A caller may end an early dialog with BYE instead of CANCEL (15).
    this.invite.progress(response).session.delegate = {
      onBye: (bye) => {
        bye.accept();
        this.onWithdrawn(bye.message);
      },
    };
  }

  private accept(sdp: string, media: SessionMedia): void {
    if (this.confirmed || this.cause()) return;
    this.timers.stopAll();
    const response = { statusCode: 200, body: sdpBody(sdp), extraHeaders: [...this.responseHeaders] };
    const dialog = dialogOf(this.invite.accept(response).session);
    const { core, peerName, mayModify } = this;
    this.confirmed = new ConfirmedDialog({ call: this, core, dialog, media, peerName, mayModify });
  }

  private onWithdrawn(request: Core.IncomingRequestMessage): void {
    this.refuse(487, []);
    this.left({ value: causeOfRequest(request), reason: `${this.peerName} hung up before the answer.` });
  }

  private refuse(statusCode: number, extraHeaders: string[]): void {
    this.invite.reject({ statusCode, extraHeaders });
    // A refusal ends the early dialog (12.3), which sip.js would keep as long as the transaction.
    this.core.agent.dialogs.forEach((dialog) => dialog.dispose());
  }
}
