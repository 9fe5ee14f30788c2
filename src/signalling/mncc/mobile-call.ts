/** One mobile-originated call on MNCC: messages become party events, and commands become messages. */

import type { Bearer } from "../../../codecs/bearer.js";
import { CAUSE, type Cause } from "../../../codecs/cause.js";
import type { MnccRtp, MnccSignal } from "../../../codecs/mncc/index.js";
import { readSdp, writeSdp } from "../../../codecs/sip/sdp.js";
import type { Caller, CallerCommand, Endpoint, PartyListener } from "../../core/call/party.js";

/** 3GPP TS 48.103. */
const CLEARMODE_PAYLOAD_TYPE = 120;

export interface CallChannel {
  send(message: MnccSignal | MnccRtp): void;
  /** The call needs no more messages. */
  forget(): void;
}

export class MobileCall implements Caller {
  listener: PartyListener = () => undefined;

  private gone = false;
  private payloadType = CLEARMODE_PAYLOAD_TYPE;

  constructor(
    private readonly callref: number,
    private bearer: Bearer,
    private readonly channel: CallChannel,
  ) {}

  command(command: CallerCommand): void {
    if (this.gone) return;
    const { callref, channel } = this;
    switch (command.type) {
      case "proceed":
        this.bearer = command.bearer ?? this.bearer;
        channel.send({ type: "RTP_CREATE", callref });
        channel.send({ type: "CALL_PROC_REQ", callref, bearer: command.bearer });
        break;
      case "connect-media":
        this.connectMedia(command.local);
        break;
      case "alert":
        channel.send({ type: "ALERT_REQ", callref });
        break;
      case "answer":
        channel.send({ type: "SETUP_RSP", callref });
    }
  }

  clear({ value }: Cause): void {
    if (this.gone) return;
    // Also for a refusal. REJ_REQ would clear the connection while the BSC still holds messages back for the
    // assignment, and the mobile would wait 12 s and never learn the cause.
    this.channel.send({ type: "DISC_REQ", callref: this.callref, cause: value });
    this.gone = true;
    this.channel.forget();
  }

  /** The call is over without a word from us. */
  drop(cause: Cause): void {
    this.gone = true;
    this.channel.forget();
    this.listener({ type: "cleared", cause });
  }

  receive(message: MnccSignal | MnccRtp): void {
    const { callref, channel } = this;
    switch (message.type) {
      case "RTP_CREATE":
        this.channelAssigned(message);
        break;
      case "RTP_CONNECT":
        // Success gets no reply.
        if (!message.media) this.fail("The MSC could not connect its media gateway to our RTP address.");
        break;
      case "SETUP_COMPL_IND":
        this.listener({ type: "connected" });
        break;
      case "DISC_IND":
        this.drop({ value: message.cause ?? CAUSE.normalUnspecified, reason: "The mobile hung up." });
        break;
      case "REL_IND":
      case "REL_CNF":
      case "REJ_IND":
        this.drop({ value: message.cause ?? CAUSE.normalUnspecified, reason: "The MSC released the call." });
        break;
      // The mobile waits for an answer to each of these, and none applies to a data call.
      case "MODIFY_IND":
        channel.send({
          type: "MODIFY_REJ",
          callref,
          bearer: this.bearer,
          cause: CAUSE.bearerCapabilityNotAvailable,
        });
        break;
      case "HOLD_IND":
        channel.send({ type: "HOLD_REJ", callref, cause: CAUSE.facilityRejected });
        break;
      case "RETRIEVE_IND":
        channel.send({ type: "RETRIEVE_REJ", callref, cause: CAUSE.facilityRejected });
        break;
      case "START_DTMF_IND":
        channel.send({ type: "START_DTMF_REJ", callref, cause: CAUSE.serviceNotAvailable });
        break;
      case "STOP_DTMF_IND":
        channel.send({ type: "STOP_DTMF_RSP", callref });
        break;
      default:
    }
  }

  private channelAssigned({ media, sdp = "" }: MnccRtp): void {
    const stream = readSdp(sdp);
    const described = "error" in stream ? undefined : stream;
    const remote = media ?? described;
    if (!remote) {
      this.fail("The MSC could not create an RTP endpoint for the call.");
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

  private connectMedia(local: Endpoint): void {
    // An SDP with only CLEARMODE crashes OsmoMSC 1.15 in a speech call, whatever call control may ask.
    if (this.bearer.transfer === "speech")
      throw new Error("CLEARMODE was about to be offered to a speech call");
    const { callref, payloadType } = this;
    const sdp = writeSdp({
      ...local,
      formats: [{ codec: "CLEARMODE", payloadType }],
      sessionId: callref,
      version: 1,
    });
    this.channel.send({ type: "RTP_CONNECT", callref, media: local, payloadType, sdp });
  }

  private fail(reason: string): void {
    const cause = { value: CAUSE.resourceUnavailable, reason };
    this.clear(cause);
    this.listener({ type: "cleared", cause });
  }
}
