/** A call to a trunk or to a mobile behind an MSC, from the name look-up to the answer. */

import type { Core } from "sip.js";
import { CAUSE, type Cause } from "../../../codecs/cause.js";
import type { IsupMessage } from "../../../codecs/isup.js";
import { hostPort } from "../../../codecs/sip/address.js";
import { readGsmHeader, writeGsmHeader, writeIsdnHeader } from "../../../codecs/sip/bearer-headers.js";
import { sdpOf } from "../../../codecs/sip/body.js";
import { lists, type SipResponse } from "../../../codecs/sip/message.js";
import type { Dial, PartyCommand, PartyListener } from "../../core/call/party.js";
import { Trace } from "../../core/call/trace.js";
import type { SipPeer } from "../../core/routing/route.js";
import type { CallCore } from "./call-core.js";
import { Call } from "./call.js";
import { ConfirmedDialog, sendBye } from "./confirmed-dialog.js";
import { sawPeer, type DialContext } from "./context.js";
import { earlyUpdates } from "./early-dialog.js";
import { addressingOf } from "./identity.js";
import { Invitation, type Failure } from "./invitation.js";
import { LIMITS } from "./limits.js";
import { errorText, sentBy, type Link } from "./link.js";
import { firstHopOf } from "./next-hop.js";
import { nameOf } from "./peer-name.js";
import { offerOf, type Agreed, type Offer } from "./session-media.js";
import { agreementIn } from "./session-timer.js";
import { contentOf } from "./sipjs-messages.js";
import { randomToken } from "./sipjs-patches.js";

function bearerHeaders({ to }: Dial): string[] {
  const line = to.kind === "trunk" ? to.isdn && writeIsdnHeader(to.isdn) : to.gsm && writeGsmHeader(to.gsm);
  return line === undefined ? [] : [line];
}

function initialAddress({ to, called, calling, withheld }: Dial): IsupMessage {
  const isdn = (to.kind === "trunk" ? to.isdn : undefined) ?? {};
  return { type: "IAM", called, calling: calling ?? withheld, withheld: calling === undefined, isdn };
}

export class OutgoingCall extends Call {
  private readonly peerName: string;
  private readonly offer: Offer;
  /** The answer in each fork's 18x. A reliable one is final, whatever the 2xx says (RFC 3261 13.2.1). */
  private readonly early = new WeakMap<Core.Session, { readonly sdp: string; readonly settled?: Agreed }>();
  /** The servers that have not been tried. */
  private links: Link[] = [];
  private alerted = false;
  /** A called mobile has yet to confirm the call. */
  private unconfirmed: boolean;
  private invitation: Invitation | undefined;
  private confirmed: ConfirmedDialog | undefined;

  constructor(
    private readonly request: Dial,
    peer: SipPeer,
    listener: PartyListener,
    private readonly dialContext: DialContext,
  ) {
    super(peer, dialContext, new Trace());
    this.listener = listener;
    this.unconfirmed = request.to.kind === "mobile";
    this.peerName = nameOf(peer);
    this.offer = offerOf(request.media, { ...peer, voiceBandData: request.to.kind === "trunk" });
    const objection = this.objection();
    // The first step is deferred, so that no event comes before the caller holds this party.
    this.step(async () => {
      await Promise.resolve();
      if (objection) this.failed(objection);
      else await this.start();
    });
  }

  command(command: PartyCommand): void {
    this.confirmed?.command(command);
  }

  protected release(cause: Cause): void {
    if (this.confirmed) this.confirmed.hangUp(cause);
    else this.invitation?.withdraw(cause.value);
  }

  private objection(): Failure | undefined {
    const { peer, peerName, dialContext } = this;
    const { called, calling = "", withheld = "", media } = this.request;
    const refusal = (scope: Failure["scope"], value: number, what: string): Failure => ({
      scope,
      cause: { value, reason: `${peerName} ${what}.` },
    });
    if (called === "" || Math.max(called.length, calling.length, withheld.length) > LIMITS.numberLength)
      return refusal(
        "callee",
        CAUSE.invalidNumberFormat,
        `takes only numbers of 1 to ${LIMITS.numberLength} characters`,
      );
    if ("codecs" in media && media.codecs.length === 0)
      return refusal("callee", CAUSE.bearerServiceNotImplemented, "has no codec for this call");
    if (peer.probe && dialContext.health.get(peer)?.state === "down")
      return refusal("trunk", CAUSE.networkOutOfOrder, "is down: it does not answer OPTIONS");
    return this.beyondLimit()
      ? refusal("trunk", CAUSE.noCircuitAvailable, `has its limit of ${peer.maxCalls} calls`)
      : undefined;
  }

  private step(action: () => Promise<void>): void {
    action().catch((error: unknown) => this.unreachable(errorText(error)));
  }

  private unreachable(why: string): void {
    const cause = { value: CAUSE.networkOutOfOrder, reason: `${this.peerName} cannot be reached: ${why}.` };
    this.failed({ cause, scope: "server" });
  }

  /** RFC 3263 4.3 */
  private failed({ cause, scope, refused }: Failure): void {
    if (scope === "server" && !this.cause()) sawPeer(this.dialContext, this.peer, "down", cause.reason);
    if (scope === "server" && this.links.length > 0 && !this.alerted && !this.cause())
      this.step(() => this.tryNext());
    else this.left(cause, { trunkFailed: scope !== "callee", givenUp: !refused });
  }

  private async start(): Promise<void> {
    if (this.cause()) return;
    const stop = this.timers.after(LIMITS.lookupMs, () =>
      this.unreachable(
        `its name ${firstHopOf(this.peer).host} did not resolve in ${LIMITS.lookupMs / 1000} s`,
      ),
    );
    this.links = await this.dialContext.linksTo(this.peer);
    stop();
    if (this.cause()) return;
    this.timers.after(LIMITS.answerMs, () => {
      const reason = `${this.peerName} did not answer in ${LIMITS.answerMs / 1000} s.`;
      this.fail({ value: CAUSE.noAnswer, reason });
    });
    await this.tryNext();
  }

  private async tryNext(): Promise<void> {
    const { peer, request } = this;
    const link = this.links.shift()!;
    const here = await sentBy(link, peer);
    if (this.cause()) return;
    const core = this.dialContext.createCore(randomToken(), { peer, link });
    if (!core) {
      const reason = `${this.peerName} was not called: the SIP side is full or closing.`;
      this.left({ value: CAUSE.switchingEquipmentCongestion, reason }, { givenUp: true });
      return;
    }
    core.setSentBy(here);
    core.transport.trace = this.trace;

    const impatient = this.links.length > 0 || request.hasFallback;
    const stopWaiting = impatient
      ? this.timers.after(LIMITS.failoverMs, () => this.passOver(link))
      : () => undefined;
    const heard = (): void => {
      stopWaiting();
      sawPeer(this.dialContext, peer, "up", "It responded to the last call.");
    };
    const content = contentOf(
      { sdp: this.offer.sdp, isup: peer.sipI ? initialAddress(request) : undefined },
      bearerHeaders(request),
    );
    this.invitation = new Invitation(core, this.peerName, addressingOf(request, peer, here), content, {
      heard,
      progress: (response, dialog, reliable) => this.onProgress(core, response, dialog, reliable),
      accepted: (response, dialog) => this.onAccept(core, response, dialog),
      failed: (failure) => {
        if (failure.scope === "server") stopWaiting();
        else heard();
        this.failed(failure);
      },
    });
  }

  private passOver({ peer: { address, port } }: Link): void {
    const reason = `${this.peerName} at ${hostPort(address, port)} did not respond in ${LIMITS.failoverMs / 1000} s.`;
    this.invitation?.withdraw(CAUSE.recoveryOnTimerExpiry);
    this.failed({ cause: { value: CAUSE.recoveryOnTimerExpiry, reason }, scope: "server" });
  }

  private onProgress(
    core: CallCore,
    response: SipResponse,
    dialog: Core.SessionDialog,
    reliable: boolean,
  ): void {
    this.confirm(response, false);
    const sdp = sdpOf(response);
    const before = this.early.get(dialog);
    if (sdp !== undefined && !before?.settled && (reliable || sdp !== before?.sdp)) {
      const agreed = this.offer.answered(sdp);
      const usable = "error" in agreed ? undefined : agreed;
      this.early.set(dialog, { sdp, ...(reliable && usable && { settled: usable }) });
      if (reliable && usable) dialog.delegate = earlyUpdates(this, core, () => usable.media);
      // A speech caller hears the far network's tones and announcements (09.07 9.1.3). Our own RTP opens a NAT.
      if (usable && !this.unconfirmed && sdp !== before?.sdp) this.emit(usable.event);
    }
    if (this.alerted || (response.status !== 180 && response.status !== 183)) return;
    this.alerted = true;
    this.emit({ type: "alerting" });
  }

  /** The first response with a bearer is the mobile's CALL CONFIRMED. A 2xx is that at the latest. */
  private confirm({ headers }: SipResponse, final: boolean): void {
    if (!this.unconfirmed) return;
    const header = readGsmHeader(headers);
    if (!header && !final) return;
    this.unconfirmed = false;
    if (header && "error" in header)
      this.fail({ value: CAUSE.invalidMandatoryInformation, reason: header.error });
    else this.emit({ type: "confirmed", gsm: header?.gsm });
  }

  private onAccept(core: CallCore, response: SipResponse, dialog: Core.SessionDialog): void {
    this.timers.stopAll();
    const early = this.early.get(dialog);
    const sdp = sdpOf(response) ?? early?.sdp ?? "";
    // Some peers do change their answer in the 2xx, and they mean it.
    const settled = sdp === early?.sdp ? early.settled : undefined;
    const agreed = settled ?? this.offer.answered(sdp);
    const isup = this.peer.sipI === true;
    if ("error" in agreed) {
      const reason = `${this.peerName} answered with an SDP that cannot be used: ${agreed.error}.`;
      sendBye(core, dialog, CAUSE.incompatibleDestination, isup);
      this.left({ value: CAUSE.incompatibleDestination, reason }, { givenUp: true });
      return;
    }
    this.confirmed = new ConfirmedDialog({
      call: this,
      core,
      dialog,
      media: agreed.media,
      peerName: this.peerName,
      mayModify: this.request.to.kind === "mobile",
      weCalled: true,
      isup,
      allowsUpdate: lists(response, "allow", "UPDATE"),
      agreement: agreementIn(response),
    });
    this.confirm(response, true);
    this.emit(agreed.media.current());
    this.emit({ type: "answered" });
  }
}
