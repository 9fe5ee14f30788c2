/** The mobile side on OsmoMSC's MNCC socket. It sorts the messages by call. */

import type { Logger } from "pino";
import { CAUSE, type Cause } from "../../../codecs/cause.js";
import { decodeMncc, mnccHeader, type MnccSignal } from "../../../codecs/mncc/index.js";
import type { Dial, Party, PartyListener, SetupHandler } from "../../core/call/party.js";
import { Trace } from "../../core/call/trace.js";
import { OSMO_MSC, type Access } from "../../core/negotiation/access.js";
import type { PeerState } from "../../core/routing/peer-state.js";
import type { CallChannel, MnccCall } from "./call.js";
import { MnccLink } from "./link.js";
import { OriginatingCall } from "./originating-call.js";
import { traceMncc } from "./signal.js";
import { SpeechSocket } from "./speech-socket.js";
import { TerminatingCall } from "./terminating-call.js";

const OLD_OSMO_MSC: Access = {
  ...OSMO_MSC,
  noData:
    "The MSC is too old for data calls: it sends no SDP, so it is older than OsmoMSC 1.11. Use 1.12 or later.",
};
/** The MSC's references are above these, and osmo-sip-connector counts up from far below. */
const CALLREFS = { first: 0x4000_0000, count: 0x4000_0000 };
const MOST_CLEARING = 256;
const LAST_MESSAGES = ["REL_IND", "REL_CNF", "REJ_IND"];

export interface MnccPaths {
  readonly mncc: string;
  /** Where to offer an MNCC socket of our own, for speech calls. */
  readonly speech?: string | undefined;
}

export class MnccClient {
  private readonly calls = new Map<number, MnccCall>();
  /** The traces of calls that we have cleared, until the MSC has released them too. */
  private readonly clearing = new Map<number, Trace>();
  private readonly link: MnccLink;
  private readonly speech: SpeechSocket | undefined;
  private dialled = 0;

  constructor(
    paths: MnccPaths,
    private readonly log: Logger,
    private readonly onSetup: SetupHandler,
  ) {
    this.link = new MnccLink(paths.mncc, log, {
      attached: () => this.speech?.greet(),
      datagram: (datagram) => this.receive(datagram),
      callOf: (callref) => this.traceOf(callref)?.call,
      lost: () => this.dropAll(),
    });
    if (paths.speech !== undefined)
      this.speech = new SpeechSocket(paths.speech, this.link, (callref) => this.calls.has(callref), log);
  }

  connect(): void {
    this.link.connect();
  }

  /** Why no calls can come, or undefined while the MSC is attached. */
  get problem(): string | undefined {
    return this.link.problem;
  }

  get state(): PeerState {
    const { state, reason, since } = this.link.health;
    const peer = { kind: "msc", name: "mncc", address: this.link.path } as const;
    return { ...peer, state, reason, since, calls: this.calls.size, maxCalls: null, registration: null };
  }

  dial(dial: Dial, listener: PartyListener): Party {
    const gsm = dial.to.kind === "mobile" ? dial.to.gsm : undefined;
    // Without one, OsmoMSC would ring the mobile for speech, or release the call.
    if (!gsm) throw new Error("a call on MNCC needs a bearer");
    let callref: number;
    do callref = CALLREFS.first + (this.dialled++ % CALLREFS.count);
    while (this.calls.has(callref) || this.speech?.has(callref));

    const call = new TerminatingCall(callref, dial, gsm, this.channelFor(callref));
    call.listener = listener;
    this.calls.set(callref, call);
    call.start(this.problem);
    return call;
  }

  close(): void {
    this.speech?.close();
    this.link.close();
  }

  private channelFor(callref: number): CallChannel {
    const { calls, link, clearing } = this;
    const trace = new Trace();
    const forget = (): void => {
      if (!calls.delete(callref)) return;
      clearing.set(callref, trace);
      if (clearing.size > MOST_CLEARING) clearing.delete(clearing.keys().next().value!);
    };
    clearing.delete(callref);
    return { trace, send: (message) => link.send(message, trace), forget };
  }

  private traceOf(callref: number): Trace | undefined {
    return this.calls.get(callref)?.trace ?? this.clearing.get(callref);
  }

  private receive(datagram: Uint8Array): void {
    const { type, callref } = mnccHeader(datagram);
    if (type !== "SETUP_IND" && this.speech?.has(callref)) {
      this.speech.forward(datagram);
      return;
    }
    const trace = type === "SETUP_IND" ? undefined : this.traceOf(callref);
    traceMncc(trace, "in", datagram);
    const message = decodeMncc(datagram);
    if ("error" in message) this.log.warn(`Ignored an MNCC message: ${message.error}.`);
    if ("error" in message || message.type === "HELLO") return;

    // Also for a call that we have cleared and forgotten, when the two DISCONNECTs cross.
    if (message.type === "DISC_IND")
      this.link.send({ type: "REL_REQ", callref, cause: message.cause ?? CAUSE.normalClearing }, trace);
    if (message.type === "SETUP_IND") this.setup(message, datagram);
    else this.calls.get(callref)?.receive(message);
    if (LAST_MESSAGES.includes(type)) this.clearing.delete(callref);
  }

  private setup(message: MnccSignal, datagram: Uint8Array): void {
    const {
      callref,
      called = "",
      calling = "",
      clirInvoked = false,
      emergency,
      imsi,
      sdp,
      llc,
      hlc,
    } = message;
    this.calls.get(callref)?.abandon({
      value: CAUSE.temporaryFailure,
      reason: "The MSC gave the call's reference to a new call.",
    });

    // GSM 04.08 9.3.8: an emergency call is speech, and need not say so.
    const bearer = emergency
      ? ({ transfer: "speech" } as const)
      : (message.bearer ?? { transfer: "unknown", problem: "no octets, as there is none in the SETUP" });
    const speech = bearer.transfer === "speech" ? this.speech : undefined;
    if (speech?.attached) {
      speech.forward(datagram);
      return;
    }
    this.speech?.disown(callref);
    // An emergency call takes the gateway's own routes rather than fail.
    const fault: Cause | undefined =
      speech && !emergency
        ? {
            value: CAUSE.networkOutOfOrder,
            reason: `This is a speech call, and nothing is attached to ${speech.path}.`,
          }
        : undefined;

    const call = new OriginatingCall(callref, bearer, this.channelFor(callref));
    this.calls.set(callref, call);
    traceMncc(call.trace, "in", datagram);
    // The hello is the same from 1.9 to 1.11. Only the missing SDP shows an MSC without data calls.
    const access = this.link.old && !sdp ? OLD_OSMO_MSC : OSMO_MSC;
    const origin = { kind: "mobile", access, gsm: { bearers: [bearer], llc, hlc, emergency } } as const;
    call.listener = this.onSetup(
      { called, calling, withheld: clirInvoked, origin, ...(imsi && { imsi }), ...(fault && { fault }) },
      call,
    );
  }

  private dropAll(): void {
    this.speech?.detach();
    for (const call of [...this.calls.values()])
      call.abandon({ value: CAUSE.networkOutOfOrder, reason: "The connection to the MSC was lost." });
    this.clearing.clear();
  }
}
