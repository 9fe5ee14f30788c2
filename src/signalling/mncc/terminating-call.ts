/** A call to a mobile on MNCC, up to its answer. docs/osmocom.md says why the order matters. */

import { strictBearer } from "../../../codecs/bearer-ie.js";
import type { GsmCompatibility } from "../../../codecs/bearer.js";
import { CAUSE, causeName, type Cause } from "../../../codecs/cause.js";
import { isMnccNumber, type MnccRtp, type MnccSignal } from "../../../codecs/mncc/index.js";
import type { Dial, DialMedia, PartyCommand } from "../../core/call/party.js";
import { MnccCall, type CallChannel } from "./call.js";

/** From CONNECT to an RTP_CREATE that is late. The MSC may never send it. */
const LATE_CHANNEL_MS = 3000;

/** OsmoMSC's causes before the mobile has confirmed. It has 18 where others have 1. */
const UNREACHED = new Map<number, string>([
  [CAUSE.noUserResponding, "is not known to the MSC, or did not respond"],
  [CAUSE.destinationOutOfOrder, "is detached, or did not answer the paging"],
  [CAUSE.userBusy, "is busy"],
]);

export class TerminatingCall extends MnccCall {
  private state: "unsent" | "paging" | "confirmed" | "connecting" | "answered" = "unsent";
  private media: DialMedia;
  private timer: NodeJS.Timeout | undefined;

  constructor(
    callref: number,
    private readonly dial: Dial,
    private readonly gsm: GsmCompatibility,
    channel: CallChannel,
  ) {
    super(callref, strictBearer(gsm.bearers[0]), channel);
    this.media = dial.media;
  }

  private get sdp(): string {
    return "sdp" in this.media ? this.media.sdp : this.clearmodeSdp(this.media.local);
  }

  /** `problem` is why the MSC cannot be reached, if that is so. */
  start(problem: string | undefined): void {
    const { called, calling } = this.dial;
    if (problem !== undefined) this.fail(problem, CAUSE.networkOutOfOrder);
    else if (!isMnccNumber(called))
      this.fail(`"${called}" is not the number of a mobile.`, CAUSE.invalidNumberFormat);
    else if (this.fits(this.sdp)) {
      const { callref, bearer, sdp } = this;
      const { llc, hlc } = this.gsm;
      // A SIP caller's name need not be a number.
      const shown = calling !== undefined && isMnccNumber(calling) ? calling : undefined;
      this.state = "paging";
      this.channel.send({ type: "SETUP_REQ", callref, bearer, called, calling: shown, llc, hlc, sdp });
    }
  }

  command(command: PartyCommand): void {
    if (this.gone || command.type !== "sdp") return;
    this.media = { sdp: command.sdp };
    if (this.assigned) this.connectRtp(command.sdp);
  }

  override clear(cause: Cause): void {
    if (this.state === "unsent") this.leave();
    else super.clear(cause);
  }

  protected establish(message: MnccSignal | MnccRtp): boolean {
    switch (message.type) {
      case "CALL_CONF_IND":
        this.confirmed(message);
        return true;
      case "ALERT_IND":
        this.listener({ type: "alerting" });
        return true;
      case "SETUP_CNF":
        this.confirmed();
        if (this.gone || this.state !== "confirmed") return true;
        this.state = "connecting";
        if (this.assigned) this.connected();
        else this.awaitChannel();
        return true;
      case "REL_IND":
      case "REJ_IND":
      case "DISC_IND":
        if (this.state !== "answered") this.drop(this.refusal(message));
        return this.gone;
      default:
        return false;
    }
  }

  protected override channelAssigned(message: MnccRtp): void {
    this.confirmed();
    if (!this.gone) super.channelAssigned(message);
    if (this.gone) return;
    this.connectRtp(this.sdp);
    if (this.state === "connecting") this.connected();
  }

  protected override leave(): void {
    clearTimeout(this.timer);
    super.leave();
  }

  private confirmed(message?: MnccSignal): void {
    if (this.state !== "paging") return;
    this.state = "confirmed";
    this.listener({ type: "confirmed", gsm: message?.bearer && { bearers: [message.bearer] } });
    if (message && !this.gone) this.channel.send({ type: "RTP_CREATE", callref: this.callref });
  }

  private awaitChannel(): void {
    this.timer = setTimeout(() => {
      this.fail(
        "The mobile answered before its channel was assigned, and the MSC never gave its RTP address.",
      );
    }, LATE_CHANNEL_MS);
  }

  private connected(): void {
    clearTimeout(this.timer);
    if (this.gone) return;
    this.state = "answered";
    this.channel.send({ type: "SETUP_COMPL_REQ", callref: this.callref });
    this.listener({ type: "answered" });
  }

  private refusal({ type, cause: value = CAUSE.normalUnspecified }: MnccSignal): Cause {
    const unreached = type === "REL_IND" && this.state === "paging" ? UNREACHED.get(value) : undefined;
    const mobile = `mobile ${this.dial.called}`;
    if (unreached !== undefined) return { value, reason: `The ${mobile} ${unreached}.` };
    const who =
      type === "REL_IND" ? `The MSC released the call to the ${mobile}` : `The ${mobile} refused the call`;
    return { value, reason: `${who} (${causeName(value)}).` };
  }
}
