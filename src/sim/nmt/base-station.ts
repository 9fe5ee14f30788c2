/** One channel of a simulated base station, between its line and its radio (Doc 450-1 4.4.2 and 4.5). */

import { fieldsOf, writeFrame, type Fields, type FrameType } from "../../../codecs/nmt/frame.js";
import { ACTIVATION, decodeTrafficChannel, encodeChannel, hex } from "../../../codecs/nmt/values.js";
import type { Dsp } from "../../../dsp/modem.js";
import { FfskReceiver, type ReceivedFrame } from "../../core/nmt/ffsk/receiver.js";
import { BLOCK_MS, BLOCK_OCTETS } from "../../core/rtp/block.js";
import { FrameSender, REPLY_DELAY } from "./line-sender.js";
import { Transceiver, type Radio } from "./radio.js";

/** The two limits of 4.5. Their levels and times are in Doc 450-4, so these are our own. */
const LIMITS = [
  { status: "7", dbuv: 15, ms: 3000 },
  { status: "8", dbuv: -2, ms: 10_000 },
] as const;
/** Frames that can wait for the line. Any more are lost. */
const MAX_WAITING = 16;

export class BaseStationChannel {
  readonly transceiver: Transceiver;

  private readonly receiver: FfskReceiver;
  private readonly sender: FrameSender;
  private replyAt = 0;
  private lineLoop = false;
  private testLoop = false;
  private suppressed = false;
  /** How long the supervisory signal has been below each limit. */
  private readonly belowMs = [0, 0];
  /** V1 V2 V3 of the alarm that blocks the channel. */
  private blocking: string | undefined;

  constructor(
    dsp: Dsp,
    private readonly radio: Radio,
    station: string,
    channel: number,
  ) {
    this.transceiver = new Transceiver(station, channel);
    radio.add(this.transceiver);
    this.sender = new FrameSender(dsp);
    this.receiver = new FfskReceiver(dsp, { frame: (frame) => this.obey(frame) });
  }

  /** Before the radio's step. 4.6.8: a base station splits nothing out, so the mobile hears its orders too. */
  fromLine(samples: Int16Array): void {
    this.transceiver.downlink.set(samples);
    this.receiver.receive(samples, BLOCK_OCTETS);
  }

  /** After the radio's step. */
  toLine(samples: Int16Array): void {
    const { on, downlink, uplink } = this.transceiver;
    this.supervise();
    samples.set(this.lineLoop || (this.testLoop && on) ? downlink : uplink);
    this.sender.transmit(samples);
  }

  /** 4.3.3.9: V1 V2 V3, such as "6F6" for local blocking and "9F6" for deblocking. */
  alarm(maintenance: string): void {
    if (!/^[69AC][18F][0-9A-F]$/.test(maintenance))
      throw new RangeError(`"${maintenance}" is no alarm of frame 28.`);
    // 4.4.2.3: an idle frame first, for synchronisation.
    this.send("15", {});
    this.send("28", { maintenance });
    if (maintenance.startsWith("9")) this.blocking = undefined;
    if (!maintenance.startsWith("6")) return;
    this.blocking = maintenance;
    this.idle();
  }

  close(): void {
    this.receiver.close();
    this.sender.close();
  }

  /** 4.7.2.9 */
  private obey({ digits, end, shortened }: ReceivedFrame): void {
    if (shortened || digits.slice(6, 10) !== "F000") return;
    this.replyAt = end + REPLY_DELAY;
    const [prefix, order] = [digits[3], digits[10]!];
    if (prefix === "F") this.activate(order);
    else if ((prefix === "3" || prefix === "5") && order === "F") this.measure(fieldsOf("21b", digits));
    else if (prefix === "E") this.maintain(order);
  }

  /** 4.3.3.6 */
  private activate(order: string): void {
    if (order === "0") this.idle();
    else if (order === "3" || order === "C") this.sendSupervisory(order === "3");
    else if (order === "4" || order === "A") this.suppressed = order === "4";
    else if (order === "5") this.lineLoop = true;
    else if (order === "F") this.transceiver.on = true;
    const status = Object.values(ACTIVATION).find((each) => each.order === order)?.status;
    if (status) this.report(status);
  }

  /** 4.4.2.2. The result's unit is not in 450-1: here it is dBµV. */
  private measure({ trafficChannel = "" }: Fields): void {
    const channel = decodeTrafficChannel(this.radio.system, trafficChannel);
    if (!channel) return;
    const dbuv = this.radio.measure(this.transceiver.station, channel.number);
    this.send("26", { trafficChannel, result: hex(Math.max(0, Math.min(255, Math.round(dbuv))), 2) });
  }

  /** 4.3.3.7. The responses of frame 27 are not specified, so none is sent. */
  private maintain(order: string): void {
    if (order === "1" && this.blocking) this.alarm(this.blocking);
    if (order === "6" || order === "9") this.testLoop = order === "6";
  }

  private idle(): void {
    this.transceiver.on = this.lineLoop = this.suppressed = false;
    this.sendSupervisory(false);
  }

  private sendSupervisory(on: boolean): void {
    this.transceiver.supervisory = on;
    this.transceiver.squelch = !on;
    this.belowMs.fill(0);
  }

  /** A mobile opens the loop while it signals, which can be for long, so only a lost carrier is below both limits. */
  private supervise(): void {
    const { supervisory, looped, uplinkDbuv } = this.transceiver;
    if (!supervisory) return;
    for (const [n, { status, dbuv, ms }] of LIMITS.entries()) {
      const first = n === 0;
      const below = uplinkDbuv < dbuv || (first && !looped);
      this.belowMs[n] = below && !(first && this.suppressed) ? this.belowMs[n]! + BLOCK_MS : 0;
      if (this.belowMs[n] < ms) continue;
      this.belowMs[n] = 0;
      this.report(status);
    }
  }

  private report(activation: string): void {
    this.send("25", { activation });
  }

  private send(type: FrameType, fields: Fields): void {
    const { sender, radio, transceiver } = this;
    // 4.3.3.1: between the exchange and a base station, N1 starts with 011.
    const channel = encodeChannel(radio.system, { number: transceiver.channel, power: 3 });
    if (sender.waiting < MAX_WAITING) sender.send(writeFrame(type, { channel, ...fields }), 1, this.replyAt);
  }
}
