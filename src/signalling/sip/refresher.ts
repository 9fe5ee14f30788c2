/** Our own re-INVITE and UPDATE: a session refresh (RFC 4028 7.4), or a changed description (RFC 3261 14.1). */

import { Core } from "sip.js";
import { CAUSE } from "../../../codecs/cause.js";
import { sdpOf } from "../../../codecs/sip/body.js";
import type { SipResponse } from "../../../codecs/sip/message.js";
import type { DialogParts } from "./confirmed-dialog.js";
import { Authorization } from "./digest.js";
import { sendRequest, statusLine } from "./request.js";
import { ALLOW } from "./screening.js";
import { agreementIn, raisedInterval, type SessionTimer } from "./session-timer.js";
import { ParsedResponse, responseOf, sdpBody, VerbatimUri } from "./sipjs-messages.js";
import { setRemoteTarget } from "./sipjs-patches.js";
import { Timers } from "./timers.js";

const MOST_REFUSALS = 8;

export class Refresher {
  private readonly timers = new Timers();
  private busy = false;
  private changed = false;
  private stopped = false;
  private refusals = 0;
  /** The peer's Min-SE. */
  private least = 0;

  /** `updates` says that the peer allows UPDATE, which refreshes without touching the media. */
  constructor(
    private readonly parts: DialogParts,
    private readonly timer: SessionTimer,
    private updates: boolean,
    private readonly takeAnswer: (sdp: string) => void,
  ) {}

  /** Our description has changed. */
  offer(): void {
    this.changed = true;
    this.refresh();
  }

  refresh(): void {
    const { dialog, core } = this.parts;
    if (this.busy || this.stopped) return;
    this.timers.stopAll();
    if (this.updates && !this.changed) {
      this.busy = true;
      const make = (): Core.OutgoingRequestMessage =>
        dialog.createOutgoingRequestMessage("UPDATE", { extraHeaders: this.headers() });
      sendRequest(core, make, ({ response }) => this.finish(response));
    } else if (dialog.reinviteUserAgentServer || dialog.sessionState === Core.SessionState.AckWait)
      this.later();
    else this.invite(new Authorization(core.peer));
  }

  stop(): void {
    this.stopped = true;
    this.timers.stopAll();
  }

  private headers(): string[] {
    const { agreement } = this.timer;
    const interval = Math.max(agreement?.interval ?? 0, this.least);
    return [
      `Contact: ${this.parts.core.contact}`,
      ALLOW,
      ...(agreement ? [`Session-Expires: ${interval};refresher=${agreement.weRefresh ? "uac" : "uas"}`] : []),
      ...(agreement && this.least > 0 ? [`Min-SE: ${this.least}`] : []),
    ];
  }

  /** A refresh repeats our description with its version unchanged, so the peer leaves its media alone. */
  private invite(authorization: Authorization): void {
    const { dialog, media } = this.parts;
    const credentials = authorization.headers("INVITE", dialog.remoteTarget.toRaw());
    const { changed } = this;
    [this.busy, this.changed] = [true, false];
    const refused = ({ message }: Core.IncomingResponse): void => {
      const response = message instanceof ParsedResponse ? message.source : undefined;
      this.changed ||= changed;
      if (response && !this.stopped && authorization.take(response)) this.invite(authorization);
      else this.finish(response);
    };
    const onAccept = (accepted: Core.AckableIncomingResponseWithSession): void => {
      const source = responseOf(accepted.message);
      if (source.contact) setRemoteTarget(dialog, new VerbatimUri(source.contact.uri));
      accepted.ack({ extraHeaders: credentials });
      const answer = sdpOf(source);
      if (answer !== undefined && !this.stopped) this.takeAnswer(answer);
      this.finish(source);
    };
    const options = { extraHeaders: [...this.headers(), ...credentials], body: sdpBody(media.offer()) };
    dialog.invite({ onAccept, onRedirect: refused, onReject: refused }, options);
  }

  private finish(response: SipResponse | undefined): void {
    const { call, peerName } = this.parts;
    this.busy = false;
    if (this.stopped) return;
    // RFC 3261 12.2.1.2
    if (!response || response.status === 408 || response.status === 481) {
      const what = response ? `answered ${statusLine(response)}` : "did not respond";
      call.fail({
        value: CAUSE.recoveryOnTimerExpiry,
        reason: `${peerName} has lost the call: to a refresh it ${what}.`,
      });
      return;
    }
    if (response.status < 300) {
      this.refusals = 0;
      this.timer.restart(agreementIn(response));
      if (this.changed) this.refresh();
      return;
    }
    this.least = raisedInterval(response, this.least) ?? this.least;
    if (response.status === 405 || response.status === 501) this.updates = false;
    if (++this.refusals <= MOST_REFUSALS) this.later();
  }

  /** RFC 3261 14.1: the two ends wait for different times after a collision. */
  private later(): void {
    const ms = this.parts.weCalled ? 2100 + 1900 * Math.random() : 2000 * Math.random();
    this.timers.after(ms, () => this.refresh());
  }
}
