/** What calls from and to a mobile share on MNCC: media, clearing, and the requests that we turn down. */

import type { Bearer } from "../../../codecs/bearer.js";
import { CAUSE, type Cause } from "../../../codecs/cause.js";
import { SDP_OCTETS, type MnccRtp, type MnccSignal } from "../../../codecs/mncc/index.js";
import { readSdp, writeSdp } from "../../../codecs/sip/sdp.js";
import type { Endpoint, Party, PartyCommand, PartyListener } from "../../core/call/party.js";
import { speechCodecs } from "../../core/call/speech.js";
import type { Trace } from "../../core/call/trace.js";

/** 3GPP TS 48.103. */
const CLEARMODE_PAYLOAD_TYPE = 120;

/** The mobile waits for an answer to each of these. */
const REPLIES = {
  MODIFY_IND: { type: "MODIFY_REJ", cause: CAUSE.bearerCapabilityNotAvailable },
  HOLD_IND: { type: "HOLD_REJ", cause: CAUSE.facilityRejected },
  RETRIEVE_IND: { type: "RETRIEVE_REJ", cause: CAUSE.facilityRejected },
  START_DTMF_IND: { type: "START_DTMF_REJ", cause: CAUSE.serviceNotAvailable },
  STOP_DTMF_IND: { type: "STOP_DTMF_RSP" },
} as const;

export interface CallChannel {
  readonly trace: Trace;
  send(message: MnccSignal | MnccRtp): void;
  /** The call needs no more messages. */
  forget(): void;
}

export abstract class MnccCall implements Party {
  listener: PartyListener = () => undefined;

  protected gone = false;
  /** The MSC has given its RTP address. An RTP_CONNECT before that would erase the bearer. */
  protected assigned = false;
  private payloadType = CLEARMODE_PAYLOAD_TYPE;
  /** Those of the MSC's own description. */
  private codecs: readonly string[] = ["CLEARMODE"];

  constructor(
    protected readonly callref: number,
    protected bearer: Bearer,
    protected readonly channel: CallChannel,
  ) {}

  get trace(): Trace {
    return this.channel.trace;
  }

  protected get speech(): boolean {
    return this.bearer.transfer === "speech";
  }

  abstract command(command: PartyCommand): void;

  /** Takes the messages that set a call up, and says whether this was one. */
  protected abstract establish(message: MnccSignal | MnccRtp): boolean;

  clear({ value }: Cause): void {
    if (this.gone) return;
    // Also for a refusal. REJ_REQ would clear the connection while the BSC still holds messages back for the
    // assignment, and the mobile would wait 12 s and never learn the cause.
    this.channel.send({ type: "DISC_REQ", callref: this.callref, cause: value });
    this.leave();
  }

  /** The MSC no longer has the call, and has not cleared it. */
  abandon(cause: Cause): void {
    this.leave();
    this.listener({ type: "cleared", cause, givenUp: true });
  }

  receive(message: MnccSignal | MnccRtp): void {
    if (this.establish(message)) return;
    const { callref, bearer } = this;
    switch (message.type) {
      case "RTP_CREATE":
        this.channelAssigned(message);
        break;
      case "RTP_CONNECT":
        // Success gets no reply.
        if (!message.media) this.fail("The MSC could not connect its media gateway to our RTP address.");
        break;
      case "DISC_IND":
        this.drop({ value: message.cause ?? CAUSE.normalUnspecified, reason: "The mobile hung up." });
        break;
      case "REL_IND":
      case "REL_CNF":
      case "REJ_IND":
        this.drop({ value: message.cause ?? CAUSE.normalUnspecified, reason: "The MSC released the call." });
        break;
      case "MODIFY_IND":
        this.channel.send({ ...REPLIES.MODIFY_IND, callref, bearer });
        break;
      case "HOLD_IND":
      case "RETRIEVE_IND":
      case "START_DTMF_IND":
      case "STOP_DTMF_IND":
        this.channel.send({ ...REPLIES[message.type], callref });
        break;
      default:
    }
  }

  /** The MSC has cleared the call. */
  protected drop(cause: Cause): void {
    this.leave();
    this.listener({ type: "cleared", cause });
  }

  protected leave(): void {
    this.gone = true;
    this.channel.forget();
  }

  protected channelAssigned({ media, sdp = "" }: MnccRtp): void {
    const stream = readSdp(sdp);
    const described = "error" in stream ? undefined : stream;
    const remote = media ?? described;
    if (!remote) {
      this.fail("The MSC could not create an RTP endpoint for the call.");
      return;
    }
    this.assigned = true;
    if (this.speech) {
      this.codecs = speechCodecs(sdp);
      this.listener({ type: "sdp", sdp });
      return;
    }
    // The message's own payload type is sometimes 0.
    this.payloadType =
      described?.formats.find(({ codec }) => codec === "CLEARMODE")?.payloadType ?? this.payloadType;
    const { address, port } = remote;
    this.listener({
      type: "media",
      remote: { address, port, codec: "CLEARMODE", payloadType: this.payloadType },
    });
  }

  protected clearmodeSdp(local: Endpoint): string {
    // An SDP with only CLEARMODE crashes OsmoMSC 1.15 in a speech call, whatever call control may ask.
    if (this.speech) throw new Error("CLEARMODE was about to be offered to a speech call");
    const formats = [{ codec: "CLEARMODE", payloadType: this.payloadType }];
    return writeSdp({ ...local, formats, sessionId: this.callref, version: 1 });
  }

  /** Gives the MSC the other end of its stream: our own port, or the far party's in a speech call. */
  protected connectRtp(sdp: string): void {
    const stream = readSdp(sdp);
    if ("error" in stream) {
      this.fail(`The far end's SDP cannot be used: ${stream.error}.`);
      return;
    }
    const { address, port, formats } = stream;
    const common = formats.find(({ codec }) => this.codecs.includes(codec));
    if (!common) {
      // OsmoMSC 1.15 would crash. A caller's re-INVITE may fit its own first offer, and still not the MSC's answer.
      const reason = `The MSC has ${this.codecs.join(" or ")}, and the far end's SDP has none of them.`;
      this.fail(reason, CAUSE.incompatibleDestination);
    } else if (this.fits(sdp)) {
      const { callref } = this;
      const { payloadType } = common;
      this.channel.send({ type: "RTP_CONNECT", callref, media: { address, port }, payloadType, sdp });
    }
  }

  protected fits(sdp: string): boolean {
    if (sdp.length < SDP_OCTETS) return true;
    this.fail(`The far end's SDP has ${sdp.length} characters, and MNCC holds ${SDP_OCTETS - 1}.`);
    return false;
  }

  protected fail(reason: string, value: number = CAUSE.resourceUnavailable): void {
    const cause = { value, reason };
    this.clear(cause);
    this.listener({ type: "cleared", cause, givenUp: true });
  }
}
