/** The simulator on lines, where there is audio and nothing else. It has no socket or clock of its own. */

import { frameBits } from "../../../../codecs/nmt/code.js";
import {
  FRAME_MS,
  fieldsOf,
  writeFrame,
  type Direction,
  type FrameType,
} from "../../../../codecs/nmt/frame.js";
import { ACTIVATION, encodeChannel, hex, type NmtSystem } from "../../../../codecs/nmt/values.js";
import type { Dsp } from "../../../../dsp/modem.js";
import { BLOCK_MS, BLOCK_OCTETS } from "../../../core/rtp/block.js";
import { DmsHandset } from "../mobile-data.js";
import type { Ability, Bench, Tap } from "./bench.js";
import { DataStream } from "./data-test.js";
import type { Operation } from "./language/syntax.js";
import { LineEnd } from "./line-end.js";
import type { HeardFrame, Log } from "./log.js";
import { labelOf } from "./patterns.js";
import { FROM_MOBILE, TO_MOBILE } from "./port.js";

/** A line that has been silent for so long does not hold up the waiting times. */
const SILENT_MS = 5000;
/** What a station measures until RF says otherwise. */
const DEFAULT_STRENGTH = 30;
/** Doc 450-1's T''. */
const ANSWER_DELAY_MS = 30;
/** V1 to V4 of frame 28. */
const [BLOCKING, DEBLOCKING] = ["6F60", "9F60"];

/** A subscriber of the fixed network who can call the mobile. */
export interface FixedSubscriber {
  call(listener: { connected(on: boolean): void; data(characters: Uint8Array): void }): void;
  hangUp(): void;
  write(characters: Uint8Array): void;
}

export interface LineSettings {
  readonly system: NmtSystem;
  readonly plays: Bench["plays"];
  readonly lines: readonly {
    readonly channel: number;
    readonly station: string;
    readonly combined?: boolean;
  }[];
  readonly slackMs: number;
  /** The operator can play 300 Hz into the mobile. */
  readonly testHead?: boolean | undefined;
  readonly fixed?: FixedSubscriber | undefined;
  readonly tap?: Tap | undefined;
}

const ABILITIES: Readonly<Record<Bench["plays"], Readonly<Record<string, Ability>>>> = {
  // The base station switches the supervisory signal when frame 20 tells it to.
  MTX: {
    ...{ HK: "manual", PW: "manual", DIAL: "manual", KEY: "manual", COUNTRY: "manual" },
    ...{ RF: "impossible", FADING: "impossible", DM: "impossible", BS: "impossible", FX: "impossible" },
    BL: "impossible",
  },
  MS: { HK: "impossible", PW: "impossible", KEY: "impossible", COUNTRY: "impossible", FADING: "impossible" },
};

export class LineBench implements Bench {
  readonly system: NmtSystem;
  readonly plays: Bench["plays"];
  readonly slackMs: number;
  readonly ends: readonly LineEnd[];
  sentUntil = 0;

  private readonly sends: Direction;
  private readonly tuned: (LineEnd | undefined)[] = [];
  private readonly toned = new Set<number>();
  private readonly strengths = new Map<string, number>();
  private readonly answeredUntil = new Map<LineEnd, number>();
  private readonly streams: Readonly<Record<"DS" | "DM", DataStream>>;
  private readonly speech = new Int16Array(BLOCK_OCTETS);
  /** FX waits for the audio that is made ahead of it, or an answer to it would seem to have come first. */
  private readonly calls: { readonly on: boolean; readonly due: number }[] = [];
  private answering = true;
  private speechPath = 0;
  private dms: DmsHandset | undefined;

  constructor(
    private readonly dsp: Dsp,
    private readonly settings: LineSettings,
    private readonly log: Log,
  ) {
    ({ system: this.system, plays: this.plays, slackMs: this.slackMs } = settings);
    this.sends = this.plays === "MTX" ? "from-mtx" : "to-mtx";
    this.streams = { DS: new DataStream("DS", log), DM: new DataStream("DM", log) };
    this.ends = settings.lines.map(({ channel }) => {
      const end: LineEnd = new LineEnd(
        dsp,
        channel,
        this.sends,
        (frame) => this.takeFrame(end, frame),
        (samples, at) => this.takeBlock(end, samples, at),
      );
      return end;
    });
  }

  get stations(): number {
    return new Set(this.settings.lines.map(({ station }) => station)).size;
  }

  get heardUntil(): number {
    const live = this.ends.filter(({ arrivedAt }) => arrivedAt > this.sentUntil - SILENT_MS);
    return Math.min(this.sentUntil, ...live.map(({ heardUntil }) => heardUntil));
  }

  observes(response: string): boolean {
    if (response === "FX" || response === "DS") return this.settings.fixed !== undefined;
    if (this.plays === "MS") return ["TH", "DM", "DE"].includes(response);
    return response === "LF" && this.settings.testHead === true;
  }

  ability(action: string): Ability {
    if (this.plays === "MS" && !this.settings.fixed && (action === "FX" || action === "DM"))
      return action === "FX" ? "manual" : "impossible";
    // A combined channel would be left for calls.
    if (action === "BL" && this.settings.lines[0]!.combined) return "impossible";
    if (this.plays === "MTX" && action === "TH" && this.settings.testHead) return "manual";
    return ABILITIES[this.plays][action] ?? "automatic";
  }

  open(channel: number): string | undefined {
    const channels = this.ends.map((end) => end.channel);
    return channels.includes(channel)
      ? undefined
      : `channel ${channel} has no line. These have: ${channels.join(", ")}`;
  }

  tune(transmitter: number, channel: number | undefined): void {
    this.tuned[transmitter] = this.ends.find((end) => end.channel === channel);
  }

  send(transmitter: number, at: number, bits: Uint8Array | undefined): void {
    if (bits) this.tuned[transmitter]?.sender.add(at, bits);
  }

  act(transmitter: number, action: string, on: boolean): void {
    const { log, streams } = this;
    if (action === (this.plays === "MTX" ? "LF" : "TH")) this.toned[on ? "add" : "delete"](transmitter);
    if (action === "BS") this.answering = on;
    if (action === "BL") this.blockOthers(this.tuned[transmitter], on);
    if (action === "SP") this.speechPath = on ? transmitter : 0;
    if (action === "FX") this.calls.push({ on, due: this.sentUntil + 2 * BLOCK_MS });
    if (action !== "DS" && action !== "DM") return;
    streams[action].on = on;
    if (this.dms) return;
    // The caller opens the link, and a mobile that has been rung is not the caller.
    const rung = log.entries.some(
      (entry) => "symbol" in entry && labelOf(entry.symbol.slice(0, 2), entry.digits ?? "") === "5a(L=9)",
    );
    const role = rung === (this.plays === "MTX") ? "initiator" : "responder";
    this.dms = new DmsHandset(this.dsp, { role, characterBits: 7 });
    this.dms.connected(true);
  }

  /** As a mobile, RF is the strength that the station of this transmitter's channel measures. */
  operate(transmitter: number, operation: Operation): void {
    const end = this.tuned[transmitter];
    if (operation.name !== "RF" || !end) return;
    const { value } = operation;
    const strength = value === "ON" ? DEFAULT_STRENGTH : value === "OFF" ? 0 : Math.max(0, Math.round(value));
    this.strengths.set(this.stationOf(end), strength);
  }

  /** A base station is silent until it is told to start its transmitters. */
  startTransmitters(trafficArea: string): void {
    for (const end of this.ends) {
      const channel = encodeChannel(this.system, { number: end.channel, power: 3 });
      const activation = ACTIVATION.startTransmitter.order;
      this.sendAsStation(end, "20", writeFrame("20", { channel, trafficArea, activation }), 0);
    }
  }

  /** Fills each line's `output` with the block that begins at `sentUntil`. */
  step(): void {
    const { dms, speech, streams, sentUntil: at } = this;
    if (dms) {
      streams.DS.feed(dms.user);
      streams.DM.drain(dms.user, at);
      dms.speak(speech.fill(0));
    }
    while (this.calls[0] && this.calls[0].due <= at) this.call(this.calls.shift()!.on);
    if (streams.DM.on) this.settings.fixed?.write(streams.DM.more());
    for (const end of this.ends) {
      const { output } = end;
      const toned = [...this.toned].some((transmitter) => this.tuned[transmitter] === end);
      if (dms && end === this.tuned[this.speechPath]) output.set(speech);
      else output.fill(0);
      if (toned && this.plays === "MS") FROM_MOBILE.addTo(output);
      end.sender.transmit(output);
      end.stationSender.transmit(output);
      if (toned && this.plays === "MTX") TO_MOBILE.addTo(output);
      this.settings.tap?.(end.channel, this.sends, at, output);
    }
    this.sentUntil += BLOCK_MS;
  }

  close(): void {
    this.settings.fixed?.hangUp();
    this.dms?.connected(false);
    for (const end of this.ends) end.close();
  }

  private call(on: boolean): void {
    const { fixed } = this.settings;
    fixed?.hangUp();
    if (!on) return;
    fixed?.call({
      connected: (is) => this.log.observe("FX", is, this.sentUntil),
      data: (characters) => this.streams.DS.take(characters, this.sentUntil),
    });
  }

  private blockOthers(own: LineEnd | undefined, on: boolean): void {
    for (const end of this.ends) {
      if (!own || end === own || this.stationOf(end) !== this.stationOf(own)) continue;
      const channel = encodeChannel(this.system, { number: end.channel, power: 3 });
      const digits = writeFrame("28", { channel, maintenance: on ? BLOCKING : DEBLOCKING });
      this.sendAsStation(end, "15", writeFrame("15"), 0);
      this.sendAsStation(end, "28", digits, 0);
    }
  }

  private stationOf(end: LineEnd): string {
    return this.settings.lines[this.ends.indexOf(end)]!.station;
  }

  private takeBlock(end: LineEnd, samples: Int16Array, at: number): void {
    if (this.plays === "MS") this.log.observe("TH", TO_MOBILE.isIn(samples), at, end.channel);
    else if (this.settings.testHead) this.log.observe("LF", FROM_MOBILE.isIn(samples), at, end.channel);
    if (end === this.tuned[this.speechPath]) this.dms?.hear(samples);
    this.settings.tap?.(end.channel, this.plays === "MTX" ? "to-mtx" : "from-mtx", at, samples);
  }

  /** As the base station, it answers the exchange's orders (Doc 450-1, 4.4.2). */
  private takeFrame(end: LineEnd, frame: HeardFrame): void {
    this.log.add(frame);
    if (this.plays !== "MS" || !this.answering || !/^2[01]/.test(frame.symbol)) return;
    const { channel, activation, trafficChannel } = fieldsOf(frame.symbol as FrameType, frame.digits);
    const status = Object.values(ACTIVATION).find(({ order }) => order === activation)?.status;
    const result = hex(this.strengths.get(this.stationOf(end)) ?? DEFAULT_STRENGTH, 2);
    const at = frame.end + ANSWER_DELAY_MS;
    if (status) this.sendAsStation(end, "25", writeFrame("25", { channel, activation: status }), at);
    if (trafficChannel)
      this.sendAsStation(end, "26", writeFrame("26", { channel, trafficChannel, result }), at);
  }

  private sendAsStation(line: LineEnd, type: FrameType, digits: string, earliest: number): void {
    const at = Math.max(earliest, this.sentUntil, this.answeredUntil.get(line) ?? 0);
    const end = at + FRAME_MS;
    this.answeredUntil.set(line, end);
    line.stationSender.add(at, frameBits(digits));
    this.log.add({ kind: "sent", at, end, channel: line.channel, symbol: labelOf(type, digits), digits });
  }
}
