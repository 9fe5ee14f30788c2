/** A call from a mobile on MNCC, up to its answer. */

import { strictBearer } from "../../../codecs/bearer-ie.js";
import type { MnccRtp, MnccSignal } from "../../../codecs/mncc/index.js";
import type { PartyCommand } from "../../core/call/party.js";
import { MnccCall } from "./call.js";

export class OriginatingCall extends MnccCall {
  /** The far end sends speech already. Unless the mobile is told, it plays a ringing tone of its own (09.07 9.1.1). */
  private inBand = false;

  command(command: PartyCommand): void {
    if (this.gone) return;
    const { callref, channel } = this;
    switch (command.type) {
      case "proceed": {
        const bearer = command.gsm && strictBearer(command.gsm.bearers[0]);
        this.bearer = bearer ?? this.bearer;
        channel.send({ type: "RTP_CREATE", callref });
        channel.send({ type: "CALL_PROC_REQ", callref, bearer });
        break;
      }
      case "connect-media":
        this.connectRtp(this.clearmodeSdp(command.local));
        break;
      case "sdp":
        this.inBand = true;
        this.connectRtp(command.sdp);
        break;
      case "alert":
        channel.send({ type: "ALERT_REQ", callref, inBand: this.inBand });
        break;
      case "answer":
        channel.send({ type: "SETUP_RSP", callref });
        break;
      default:
    }
  }

  protected establish({ type }: MnccSignal | MnccRtp): boolean {
    if (type === "SETUP_COMPL_IND") this.listener({ type: "connected" });
    return type === "SETUP_COMPL_IND";
  }
}
