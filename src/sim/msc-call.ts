/** One call of the simulated MSC: its MNCC messages with the recorded timing, its RTP, and its mobile. */

import type { Socket } from "node:dgram";
import { CAUSE } from "../../codecs/cause.js";
import type { MnccRtp, MnccSignal } from "../../codecs/mncc/index.js";
import { writeSdp } from "../../codecs/sip/sdp.js";
import type { Endpoint } from "../core/call/party.js";
import { createCircuit } from "../core/circuit/circuit.js";
import { BLOCK_OCTETS } from "../core/rtp/block.js";
import type { Ticked, Ticker } from "../media/ticker.js";
import { assignChannel, type ChannelRequest } from "./assignment.js";
import { Bts, CLEARMODE_PAYLOAD_TYPE, type BtsOptions } from "./bts.js";
import { seededRandom } from "./line.js";
import { NonTransparentMobile, type MobileAdapter } from "./mobile.js";
import { Terminal } from "./terminal.js";

const ASSIGNMENT_MS = 600;
/** From SETUP_REQ to CALL_CONF_IND. The recordings have up to 2 s. */
const PAGING_MS = 700;
/** From a message for the mobile to the mobile's reply. */
const RADIO_EXCHANGE_MS = 170;
/** The noise of that reply starts a little before the MSC has the message. */
const NOISE_LEAD_MS = 20;
/** How long a mobile waits for the answer to its DISCONNECT (04.08 11.3, unverified: from memory). */
const T305_MS = 30_000;

export interface DialOptions extends ChannelRequest {
  readonly called: string;
  readonly calling?: string;
  /** The mobile is the called party. */
  readonly terminating?: boolean;
}

export interface CallPlant {
  readonly callref: number;
  readonly socket: Socket;
  readonly ticker: Ticker;
  send(message: MnccSignal | MnccRtp): void;
  /** The call is over. */
  forget(): void;
}

export class MscCall implements Ticked {
  /** The mobile's serial port. */
  readonly terminal: Terminal;
  /** True once a called mobile rings, or false if the call ends first. */
  readonly ringing: Promise<boolean>;
  /** True once data can pass, or false if the call ends first. */
  readonly connected: Promise<boolean>;
  /** The cause value. */
  readonly ended: Promise<number>;
  /** What the call was given, which is not always what it asked for. */
  readonly userRate: number;
  readonly nonTransparent: boolean;

  private readonly mobile: MobileAdapter;
  private readonly channel: BtsOptions;
  private readonly timers = new Set<NodeJS.Timeout>();
  private bts: Bts | undefined;
  private state: "assigning" | "assigned" | "clearing" | "ended" = "assigning";
  private alerted = false;
  private answering = false;
  private onRinging!: (ringing: boolean) => void;
  private onConnected!: (connected: boolean) => void;
  private onEnded!: (cause: number) => void;

  constructor(
    options: DialOptions,
    private readonly plant: CallPlant,
  ) {
    this.ringing = new Promise((resolve) => (this.onRinging = resolve));
    this.connected = new Promise((resolve) => (this.onConnected = resolve));
    this.ended = new Promise((resolve) => (this.onEnded = resolve));

    const { called, calling = "1001", bearer } = options;
    const circuit = createCircuit(bearer.format, bearer.synchronous);
    this.terminal = new Terminal(circuit.fixed);
    const { mobile, reported, ...channel } = assignChannel(options, circuit.mobile);
    this.mobile = mobile;
    this.userRate = parseInt(`${(channel.aTrau ? bearer : reported).userRate}`);
    this.nonTransparent = mobile instanceof NonTransparentMobile;
    this.channel = { ...channel, random: seededRandom(plant.callref) };

    const { callref } = plant;
    const media = plant.socket.address();
    const sdp = writeSdp({
      ...media,
      formats: [{ codec: "CLEARMODE", payloadType: CLEARMODE_PAYLOAD_TYPE }],
      sessionId: 0,
      version: 0,
    });
    const assign = (): void =>
      this.after(ASSIGNMENT_MS, () => {
        if (this.state !== "assigning") return;
        this.state = "assigned";
        if (!this.alerted)
          plant.send({ type: "RTP_CREATE", callref, media, payloadType: CLEARMODE_PAYLOAD_TYPE, sdp });
        if (this.answering) this.connect();
      });
    const imsi = `00101${(options.terminating ? called : calling).replace(/\D/g, "").padStart(10, "0").slice(-10)}`;
    if (!options.terminating) {
      plant.send({ type: "SETUP_IND", callref, bearer: reported, called, calling, imsi, sdp });
      assign();
      return;
    }
    this.after(PAGING_MS, () => {
      if (this.state !== "assigning") return;
      plant.send({ type: "CALL_CONF_IND", callref, imsi });
      assign();
      this.fromMobile(() => {
        plant.send({ type: "ALERT_IND", callref, sdp });
        this.onRinging(true);
      });
    });
  }

  /** All that was written to the terminal has been sent. */
  get sent(): boolean {
    return this.terminal.sent && this.mobile.flushed;
  }

  /** A called mobile picks up. It connects once it has its channel. */
  answer(): void {
    if (!this.answering && this.state === "assigned") this.connect();
    this.answering = true;
  }

  hangUp(cause: number = CAUSE.normalClearing): void {
    if (this.state === "clearing" || this.state === "ended") return;
    this.state = "clearing";
    this.fromMobile(() => this.plant.send({ type: "DISC_IND", callref: this.plant.callref, cause }));
    this.after(T305_MS, () => this.end(cause));
  }

  receive(message: MnccSignal | MnccRtp): void {
    const { callref } = this.plant;
    switch (message.type) {
      case "RTP_CONNECT":
        if (message.media && !this.bts) this.connectRtp(message.media);
        break;
      case "ALERT_REQ":
        this.alerted = true;
        this.bts?.signal();
        break;
      case "SETUP_RSP":
        this.bts?.signal();
        this.fromMobile(() => {
          this.plant.send({ type: "SETUP_COMPL_IND", callref });
          this.mobile.start();
        });
        break;
      case "SETUP_COMPL_REQ":
        this.bts?.signal();
        this.mobile.start();
        break;
      case "DISC_REQ":
      case "REL_REQ":
        this.state = "clearing";
        this.fromMobile(() => {
          this.plant.send({
            type: message.type === "DISC_REQ" ? "REL_IND" : "REL_CNF",
            callref,
            cause: message.cause,
          });
          this.end(message.cause ?? CAUSE.normalUnspecified);
        });
        break;
      case "REJ_REQ":
        this.end(message.cause ?? CAUSE.normalUnspecified);
        break;
      default:
    }
  }

  poll(now: number): number {
    const next = this.bts!.poll(now);
    this.terminal.pump();
    if (this.mobile.ready) this.onConnected(true);
    if (this.mobile.failed) this.hangUp(CAUSE.temporaryFailure);
    if (this.terminal.overrun) this.hangUp(CAUSE.resourceUnavailable);
    return next;
  }

  end(cause: number): void {
    if (this.state === "ended") return;
    this.state = "ended";
    for (const timer of this.timers) clearTimeout(timer);
    this.plant.ticker.remove(this);
    this.plant.socket.close();
    this.plant.forget();
    // RLP has acknowledged frames that a slow reader left no room for. Each step of the mobile unpacks more.
    this.terminal.hangUp(() => this.mobile.transmit(new Uint8Array(BLOCK_OCTETS)));
    this.onRinging(false);
    this.onConnected(false);
    this.onEnded(cause);
  }

  private connect(): void {
    this.fromMobile(() => this.plant.send({ type: "SETUP_CNF", callref: this.plant.callref }));
  }

  private connectRtp(remote: Endpoint): void {
    const { socket, ticker } = this.plant;
    const bts = new Bts(
      this.mobile,
      (datagram) => socket.send(datagram, remote.port, remote.address),
      this.channel,
      performance.now(),
    );
    this.bts = bts;
    socket.on("error", () => undefined);
    socket.on("message", (datagram, source) => {
      // OsmoMGW takes RTP only from the port that was announced.
      if (source.port === remote.port) bts.datagram(datagram);
    });
    ticker.add(this);
  }

  private fromMobile(arrive: () => void): void {
    this.after(RADIO_EXCHANGE_MS - NOISE_LEAD_MS, () => this.bts?.signal());
    this.after(RADIO_EXCHANGE_MS, arrive);
  }

  private after(ms: number, action: () => void): void {
    this.timers.add(setTimeout(action, ms));
  }
}
