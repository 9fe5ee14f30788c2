/** A fixed leg to an ISDN terminal adapter: V.110 on CLEARMODE (09.07 10.2.3, 10.2.4). */

import { CAUSE, type Cause } from "../../../codecs/cause.js";
import { STATUS, V110_RATES } from "../../../codecs/v110.js";
import type { CircuitEnd } from "../circuit/circuit.js";
import { AdapterReceiver } from "../isdn/adapter-receiver.js";
import { RateSurvey } from "../isdn/rate-survey.js";
import { BLOCK_MS } from "../rtp/block.js";
import { nextStatus, setLines } from "../v110/status-map.js";
import { slipsOf, userSource } from "../v110/traffic-channel.js";
import { TransparentTransmitter, type UserSource } from "../v110/transparent-transmitter.js";
import type { LegListener, LegReport, StreamLeg } from "./leg.js";

/** In bit/s. */
export const ISDN_RATES: readonly number[] = [...V110_RATES.keys()];

/** Timer T of 10.2.3.4. */
const T_MS = 500;
/** Timer T1 of V.110 7.1.2: for the adapter's frames, and then for its answer to our status. */
const T1_MS = 10_000;
/** The adapter's own T1 runs from the call's connection. Before it expires, we stop waiting for the mobile's status. */
const MOBILE_WAIT_MS = 7000;
/** V.110 7.1.2.4: an adapter takes data only some bits after it has seen S and X ON. */
const STATUS_LEAD_MS = 100;
/** V.110 7.1.5: how long frame synchronisation may stay lost. */
const RESYNC_MS = 3000;
/** Time for the last frames to cross the network and the jitter buffers on their way. */
const LINE_DELAY_MS = 300;

export interface IsdnPlan {
  readonly userRate: number;
  /** The X bit is end-to-end flow control (10.2.4.5). A synchronous stream has none. */
  readonly flowControl: boolean;
}

type State = "idle" | "waiting" | "timer-t" | "searching" | "data" | "stopping" | "stopped";

export class IsdnLeg implements StreamLeg {
  private state: State = "idle";
  private stateMs = 0;
  private startedMs = 0;
  /** Since we first sent S and X ON. */
  private readyMs = 0;
  private lostMs = 0;
  private heard = false;
  /** The adapter has turned its status ON. */
  private connected = false;
  private congested = false;
  /** Status bits that are sent ON, since the mobile's have never been. */
  private assumed = 0;
  private survey: RateSurvey | undefined;
  /** Takes the place of the transmitter when we end the call. */
  private disconnect: TransparentTransmitter | undefined;
  private readonly flowControl: boolean;
  private readonly receiver: AdapterReceiver;
  private readonly source: UserSource;
  private readonly transmitter: TransparentTransmitter;

  constructor(
    private readonly plan: IsdnPlan,
    private readonly end: CircuitEnd,
    private readonly listener: LegListener,
  ) {
    const rate = V110_RATES.get(plan.userRate);
    if (!rate) throw new RangeError(`V.110 is not supported at ${plan.userRate} bit/s`);
    this.flowControl = plan.flowControl && !end.synchronous;
    end.fromParty.pausable = this.flowControl;
    end.fromParty.writerRate = plan.userRate;
    this.survey = new RateSurvey(rate);
    this.receiver = new AdapterReceiver(rate, end);
    this.source = userSource(rate, end);
    this.source.enabled = false;
    this.transmitter = new TransparentTransmitter(rate, this.source);
  }

  get stopped(): boolean {
    return this.state === "stopped";
  }

  get flushed(): boolean {
    return this.source.idleMs >= LINE_DELAY_MS;
  }

  private get framing(): boolean {
    return this.state === "searching" || this.state === "data" || this.state === "stopping";
  }

  start(): void {
    if (this.state === "idle") this.enter("waiting");
  }

  stop(): void {
    this.source.enabled = false;
    this.enter(this.state === "data" ? "stopping" : "stopped");
  }

  receive(octets: Uint8Array, start: number, end: number): void {
    this.heard = true;
    if (!this.framing) return;
    this.receiver.sync.receive(octets, start, end);
    this.survey?.receive(octets, start, end);
  }

  gap(octets: number): void {
    if (!this.framing) return;
    this.receiver.sync.gap(octets);
    this.survey?.gap(octets);
  }

  transmit(block: Uint8Array): void {
    this.stateMs += BLOCK_MS;
    if (this.state !== "idle") this.startedMs += BLOCK_MS;
    this.step();
    if (this.framing) this.transmitter.transmit(block);
    else if (this.disconnect) this.disconnect.transmit(block);
    else block.fill(0xff);
  }

  report(): LegReport {
    const { sync, lostFrames } = this.receiver;
    return {
      isdnRate: this.plan.userRate,
      syncLosses: sync.losses,
      lostFrames,
      ...slipsOf(this.source, sync),
    };
  }

  close(): void {
    this.enter("stopped");
  }

  private step(): void {
    switch (this.state) {
      case "waiting":
        if (this.end.toParty.established) this.enter("timer-t");
        break;
      case "timer-t":
        if (this.stateMs >= T_MS) this.enter("searching");
        break;
      case "searching":
        // Our status stays OFF meanwhile, or the adapter would send data that we cannot take yet.
        if (this.receiver.sync.synchronised) {
          this.end.fromParty.established = true;
          this.enter("data");
          this.progress(`V.110 synchronised with the ISDN at ${this.plan.userRate} bit/s`);
        } else if (this.survey?.wrongFrames !== undefined || this.stateMs >= T1_MS)
          this.giveUp(this.whyNot());
        break;
      case "data":
        this.mapStatus();
        this.supervise();
        break;
      case "stopping":
        if (this.stateMs < LINE_DELAY_MS) break;
        this.receiver.finish();
        this.enter("stopped");
        break;
      default:
    }
  }

  private mapStatus(): void {
    const { end, receiver, source, transmitter, flowControl } = this;
    const { sa, sb, x } = receiver;
    setLines(end, sa.on, sb.on, x.on);

    this.congested = flowControl && end.fromParty.congested(this.congested);
    // 11.2 has V.110 turn X OFF while it searches. 11.3 allows no such thing where the mobile's own bits are relayed.
    const searching = !receiver.sync.synchronised && end.toParty.pausable;
    const mobile = nextStatus(end, source, transmitter.status, false);
    if (this.readyMs === 0 && this.startedMs >= MOBILE_WAIT_MS) this.assumed = STATUS.allOff;
    this.assumed &= mobile;
    transmitter.status = (mobile & ~this.assumed) | (this.congested || searching ? STATUS.x : 0);

    if (transmitter.status === 0 || this.readyMs > 0) this.readyMs += BLOCK_MS;
    this.connected ||= sa.on && (x.on || flowControl);
    source.enabled = this.connected && this.readyMs > STATUS_LEAD_MS && (x.on || !flowControl);
  }

  private supervise(): void {
    const { sync, disconnectRequested, rateConfirmed } = this.receiver;
    if (sync.synchronised !== (this.lostMs === 0))
      this.progress(`V.110 frame synchronisation with the ISDN ${sync.synchronised ? "regained" : "lost"}`);
    this.lostMs = sync.synchronised ? 0 : this.lostMs + BLOCK_MS;
    if (rateConfirmed) this.survey = undefined;

    if (disconnectRequested) {
      this.giveUp({ value: CAUSE.normalClearing, reason: "The ISDN terminal asked to disconnect." }, "party");
    } else if (this.survey?.wrongFrames !== undefined) this.giveUp(this.whyNot());
    else if (this.lostMs >= RESYNC_MS) {
      this.giveUp({
        value: CAUSE.temporaryFailure,
        reason: `V.110 frame synchronisation with the ISDN was lost for ${RESYNC_MS / 1000} s.`,
      });
    } else if (!this.connected && this.readyMs >= T1_MS) {
      this.giveUp({
        value: CAUSE.recoveryOnTimerExpiry,
        reason: `The ISDN terminal sends V.110 frames, but its status stayed OFF for ${T1_MS / 1000} s.`,
      });
    }
  }

  private whyNot(): Cause {
    const within = `within ${T1_MS / 1000} s`;
    if (!this.heard)
      return { value: CAUSE.recoveryOnTimerExpiry, reason: `No RTP came from the ISDN ${within}.` };
    const { wrongFrames, onlyOnes } = this.survey!;
    const reason =
      wrongFrames === undefined
        ? `No V.110 frames came from the ISDN ${within}, only ${onlyOnes ? "ones" : "other data"}.`
        : `The call is at ${this.plan.userRate} bit/s, but the ISDN terminal sends V.110 ${wrongFrames}.`;
    return { value: CAUSE.incompatibleDestination, reason };
  }

  /** The lines of the circuit stay as they are, so that the last data is still accepted. */
  private giveUp(cause: Cause, by: "party" | "gateway" = "gateway"): void {
    this.receiver.finish();
    this.enter("stopped");
    // V.110 7.1.4: the same frames are a disconnect request and its acknowledgement.
    this.disconnect = new TransparentTransmitter(V110_RATES.get(this.plan.userRate)!, { getBits: () => 0 });
    this.listener({ type: "ended", by, cause });
  }

  private progress(text: string): void {
    this.listener({ type: "progress", text });
  }

  private enter(state: State): void {
    this.state = state;
    this.stateMs = 0;
  }
}
