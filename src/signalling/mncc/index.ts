/** The mobile side on OsmoMSC's MNCC socket. It sorts the messages by call. */

import type { Logger } from "pino";
import { CAUSE } from "../../../codecs/cause.js";
import type { MnccRtp, MnccSignal } from "../../../codecs/mncc/index.js";
import type { SetupHandler } from "../../core/call/party.js";
import type { Access } from "../../core/negotiation/access.js";
import { MnccLink } from "./link.js";
import { MobileCall } from "./mobile-call.js";

const OSMO_MSC: Access = { name: "OsmoMSC" };
const OLD_OSMO_MSC: Access = {
  ...OSMO_MSC,
  noData:
    "The MSC is too old for data calls: it sends no SDP, so it is older than OsmoMSC 1.11. Use 1.12 or later.",
};

export class MnccClient {
  private readonly calls = new Map<number, MobileCall>();
  private readonly link: MnccLink;

  constructor(
    path: string,
    log: Logger,
    private readonly onSetup: SetupHandler,
  ) {
    this.link = new MnccLink(path, log, {
      message: (message) => this.receive(message),
      lost: () => this.dropAll(),
    });
  }

  /** Why no calls can come, or undefined while the MSC is attached. */
  get problem(): string | undefined {
    return this.link.problem;
  }

  close(): void {
    this.link.close();
  }

  private receive(message: MnccSignal | MnccRtp): void {
    const { callref } = message;
    // Also for a call that we have cleared and forgotten, when the two DISCONNECTs cross.
    if (message.type === "DISC_IND")
      this.link.send({ type: "REL_REQ", callref, cause: message.cause ?? CAUSE.normalClearing });
    if (message.type === "SETUP_IND") this.setup(message);
    else this.calls.get(callref)?.receive(message);
  }

  private setup(message: MnccSignal): void {
    const { callref, called = "", calling = "", clirInvoked = false, imsi, sdp } = message;
    this.calls
      .get(callref)
      ?.drop({ value: CAUSE.temporaryFailure, reason: "The MSC gave the call's reference to a new call." });

    // GSM 04.08 9.3.8: an emergency call is speech, and need not say so.
    const bearer = message.emergency
      ? ({ transfer: "speech" } as const)
      : (message.bearer ?? { transfer: "unknown", problem: "there is none" });
    const call = new MobileCall(callref, bearer, {
      send: (reply) => this.link.send(reply),
      forget: () => this.calls.delete(callref),
    });
    this.calls.set(callref, call);
    // The hello is the same from 1.9 to 1.11. Only the missing SDP shows an MSC without data calls.
    const access = this.link.old && !sdp ? OLD_OSMO_MSC : OSMO_MSC;
    call.listener = this.onSetup(
      { called, calling, withheld: clirInvoked, bearer, access, ...(imsi && { imsi }) },
      call,
    );
  }

  private dropAll(): void {
    for (const call of [...this.calls.values()])
      call.drop({ value: CAUSE.networkOutOfOrder, reason: "The connection to the MSC was lost." });
  }
}
