/** A call from a SIP peer, from its INVITE to our answer (RFC 3261 9.2 and 13.3). */

import type { Core } from "sip.js";
import { CAUSE, type Cause } from "../../../codecs/cause.js";
import { numberOf } from "../../../codecs/sip/number.js";
import { statusOfCause } from "../../../codecs/sip/q850.js";
import type { Endpoint, Party, PartyListener, RemoteMedia } from "../../core/call/party.js";
import type { CallCore } from "./call-core.js";
import { Call, type CallContext } from "./call.js";
import { causeOfRequest, ConfirmedDialog } from "./confirmed-dialog.js";
import { LIMITS } from "./limits.js";
import type { Link } from "./next-hop.js";
import { CODECS, firstFormatsIn, LocalDescription } from "./offer-answer.js";
import { reasonHeader } from "./screening.js";
import { sdpBody, sourceOf } from "./sipjs-messages.js";
import { dialogOf } from "./sipjs-patches.js";

/** `ring` and `answer` do nothing once the call is answered or cleared. */
export interface IncomingCall extends Party {
  readonly called: string;
  /** `undefined` when the caller is anonymous. */
  readonly calling: string | undefined;
  /** The offered formats that we know, in the caller's order. There is at least one. */
  readonly offer: readonly RemoteMedia[];
  ring(): void;
  /** `media` is where we take RTP, and `format` is one of `offer`. */
  answer(media: Endpoint, format: RemoteMedia): void;
}

/** The listener hears `connected` on the ACK, `media` if the stream moves later, and `cleared`. */
export type InviteHandler = (call: IncomingCall) => PartyListener;

const PEER_NAME = "The SIP caller";

export class AnsweringCall extends Call implements IncomingCall {
  readonly called: string;
  readonly calling: string | undefined;
  offer: readonly RemoteMedia[] = [];
  private confirmed: ConfirmedDialog | undefined;

  constructor(
    private readonly invite: Core.IncomingInviteRequest,
    private readonly core: CallCore,
    context: CallContext,
  ) {
    super(context);
    const { uri, from } = sourceOf(invite.message);
    const calling = numberOf(from.uri);
    this.called = numberOf(uri);
    this.calling = /^(anonymous)?$/i.test(calling) ? undefined : calling;
    invite.delegate = { onCancel: (cancel) => this.onWithdrawn(cancel) };
  }

  async present({ socket, peer }: Link, handler: InviteHandler): Promise<void> {
    const offer = firstFormatsIn(this.invite.message.body, CODECS);
    if ("error" in offer) {
      const reason = `The caller's SDP cannot be used: ${offer.error}.`;
      this.clear({ value: CAUSE.bearerServiceNotImplemented, reason });
      return;
    }
    this.offer = offer;
    this.invite.trying();
    this.timers.after(LIMITS.answerMs, () =>
      this.fail({ value: CAUSE.noAnswer, reason: `Nobody answered in ${LIMITS.answerMs / 1000} s.` }),
    );

    this.core.setSentBy(await socket.sentBy(peer));
    if (this.cause()) return;
    const listener = handler(this);
    if (!this.cause()) this.listener = listener;
  }

  ring(): void {
    if (this.confirmed || this.cause()) return;
    // A caller may end an early dialog with BYE instead of CANCEL (15).
    this.invite.progress({ statusCode: 180 }).session.delegate = {
      onBye: (bye) => {
        bye.accept();
        this.onWithdrawn(bye.message);
      },
    };
  }

  answer(media: Endpoint, format: RemoteMedia): void {
    if (this.confirmed || this.cause()) return;
    this.timers.stopAll();
    const local = new LocalDescription(media);
    const body = sdpBody(local.answer(format, this.invite.message.body));
    const dialog = dialogOf(this.invite.accept({ statusCode: 200, body }).session);
    const parts = { call: this, core: this.core, dialog, local, peerName: PEER_NAME };
    this.confirmed = new ConfirmedDialog(parts, format);
  }

  protected release(cause: Cause): void {
    if (this.confirmed) this.confirmed.hangUp(cause);
    else this.refuse(statusOfCause(cause.value), [reasonHeader(cause.value)]);
  }

  private onWithdrawn(request: Core.IncomingRequestMessage): void {
    this.refuse(487, []);
    this.left({ value: causeOfRequest(request), reason: `${PEER_NAME} hung up before the answer.` });
  }

  private refuse(statusCode: number, extraHeaders: string[]): void {
    this.invite.reject({ statusCode, extraHeaders });
    // A refusal ends the early dialog (12.3), which sip.js would keep as long as the transaction.
    this.core.agent.dialogs.forEach((dialog) => dialog.dispose());
  }
}
