/** The simulator as exchange and base station, with the simulated mobile on a simulated radio path. */

import { hex, type NmtSystem } from "../../../../codecs/nmt/values.js";
import type { Dsp } from "../../../../dsp/modem.js";
import type { FfskReceiver } from "../../../core/nmt/ffsk/receiver.js";
import { BLOCK_MS, BLOCK_OCTETS, OCTETS_PER_MS } from "../../../core/rtp/block.js";
import { DmsHandset } from "../mobile-data.js";
import type { NmtMobile } from "../mobile.js";
import { Radio, SENSITIVITY_DBUV, Transceiver } from "../radio.js";
import type { Ability, Bench, Tap } from "./bench.js";
import { DataStream } from "./data-test.js";
import type { Operation } from "./language/syntax.js";
import type { Log } from "./log.js";
import { BurstSender, FROM_MOBILE, TO_MOBILE, frameReceiver } from "./port.js";

/** Chapter 3 asks for more than 30 dBµV, and Annex A for 50 km/h. */
const [DEFAULT_DBUV, DEFAULT_KMH] = [40, 50];
/** Two transmitters, and two receivers that may be on other channels. */
const MOST_CHANNELS = 4;
const POWER_LEVELS = ["P1", "P2", "P3", "P4"];

interface Channel {
  readonly transceiver: Transceiver;
  readonly sender: BurstSender;
  readonly receiver: FfskReceiver;
}

interface Generator {
  channel: Channel | undefined;
  started: boolean;
  on: boolean;
  dbuv: number;
  tone: boolean;
  supervisory: boolean;
}

export class RadioBench implements Bench {
  readonly plays = "MTX";
  readonly stations = 2;
  readonly slackMs = 0;
  heardUntil = 0;

  private readonly radio: Radio;
  /** The one that was opened last is last. */
  private readonly channels: Channel[] = [];
  private readonly generators = [1, 2].map((): Generator => ({
    channel: undefined,
    started: false,
    on: true,
    dbuv: DEFAULT_DBUV,
    tone: false,
    supervisory: false,
  }));
  /** What is done within a block takes effect at its end, and so never before the time in the report. */
  private readonly pending: (() => void)[] = [];
  private testHead = false;
  private speechPath: Generator | undefined;
  private data: { readonly own: DmsHandset; readonly mobile: DmsHandset } | undefined;
  private readonly streams: Readonly<Record<"DS" | "DM", DataStream>>;
  private readonly speech = new Int16Array(BLOCK_OCTETS);

  constructor(
    private readonly dsp: Dsp,
    readonly system: NmtSystem,
    private readonly mobile: NmtMobile,
    private readonly log: Log,
    seed: number,
    private readonly tap?: Tap,
  ) {
    this.radio = new Radio(system, seed);
    this.radio.add(mobile);
    this.streams = { DS: new DataStream("DS", log), DM: new DataStream("DM", log) };
    mobile.handset = {
      speak: (samples) => {
        this.data?.mobile.speak(samples);
        if (this.testHead) FROM_MOBILE.addTo(samples);
      },
      hear: (samples) => {
        this.data?.mobile.hear(samples);
        const isSent = this.generators.some(({ tone }) => tone);
        log.observe("TH", isSent && TO_MOBILE.isIn(samples), this.heardUntil);
      },
    };
  }

  observes(response: string): boolean {
    return response !== "FX";
  }

  ability(action: string): Ability {
    return ["FX", "BS", "BL"].includes(action) ? "impossible" : "automatic";
  }

  open(number: number): undefined {
    const { channels, dsp, heardUntil: origin } = this;
    let channel = channels.find(({ transceiver }) => transceiver.channel === number);
    if (channels.length === MOST_CHANNELS)
      channel ??= channels.find((each) => !this.generators.some((generator) => generator.channel === each));
    if (channel) channels.splice(channels.indexOf(channel), 1);
    else {
      const transceiver = new Transceiver(`ss${channels.length}`, number);
      const timeOf = (sample: number): number => origin + sample / OCTETS_PER_MS;
      const receiver = frameReceiver(
        dsp,
        "to-mtx",
        () => transceiver.channel,
        timeOf,
        (frame) => this.log.add(frame),
      );
      channel = { transceiver, receiver, sender: new BurstSender(dsp, "from-mtx", origin) };
      this.radio.add(transceiver);
    }
    channel.transceiver.channel = number;
    channels.push(channel);
  }

  tune(transmitter: number, number: number | undefined): void {
    this.generators[transmitter - 1]!.channel = this.channels.find(
      ({ transceiver }) => transceiver.channel === number,
    );
  }

  send(transmitter: number, at: number, bits: Uint8Array | undefined): void {
    const generator = this.generators[transmitter - 1]!;
    generator.started = true;
    if (bits) generator.channel?.sender.add(at, bits);
  }

  act(transmitter: number, action: string, on: boolean): void {
    this.pending.push(() => this.carryOut(transmitter, action, on));
  }

  operate(transmitter: number, operation: Operation): void {
    this.pending.push(() => this.apply(transmitter, operation));
  }

  /** Runs the block that begins at `heardUntil`. */
  step(): void {
    const { data, streams, speech, heardUntil: at } = this;
    if (data) {
      streams.DS.feed(data.own.user);
      streams.DM.feed(data.mobile.user);
      data.own.speak(speech.fill(0));
    }
    for (const channel of this.channels) this.transmit(channel);
    this.radio.step();
    for (const channel of this.channels) this.receive(channel);
    if (data) {
      data.own.hear(this.speechPath?.channel?.transceiver.uplink ?? speech.fill(0));
      streams.DS.drain(data.mobile.user, at);
      streams.DM.drain(data.own.user, at);
    }
    this.heardUntil += BLOCK_MS;
    // The indicators show what the mobile has made of the whole block.
    this.watchMobile();
    for (const action of this.pending.splice(0)) action();
  }

  close(): void {
    for (const { sender, receiver } of this.channels) for (const part of [sender, receiver]) part.close();
    for (const end of [this.data?.own, this.data?.mobile]) end?.connected(false);
    this.mobile.close();
  }

  private carryOut(transmitter: number, action: string, on: boolean): void {
    const { mobile } = this;
    const generator = this.generators[transmitter - 1]!;
    if (action === "LF") generator.tone = on;
    if (action === "SS") generator.supervisory = on;
    if (action === "TH") this.testHead = on;
    if (action === "SP") this.speechPath = on ? generator : undefined;
    if (action === "HK") mobile[on ? "onHook" : "offHook"]();
    if (action === "PW") mobile[on ? "switchOn" : "switchOff"]();
    if (action !== "DS" && action !== "DM") return;
    this.streams[action].on = on;
    // The side that has data first opens the link.
    const end = (opens: boolean): DmsHandset => {
      const handset = new DmsHandset(this.dsp, { role: opens ? "initiator" : "responder", characterBits: 7 });
      handset.connected(true);
      return handset;
    };
    this.data ??= { own: end(action === "DS"), mobile: end(action === "DM") };
  }

  private apply(transmitter: number, operation: Operation): void {
    const { mobile } = this;
    const generator = this.generators[transmitter - 1]!;
    if ("text" in operation) {
      const { name, text } = operation;
      if (name === "DIAL") mobile.dial(text);
      else if (text === "MFT") mobile.mft();
      else if (text === "R") mobile.recall();
      else if (text === "PRIORITY") mobile.priorityCall();
      else mobile.press(text);
      return;
    }
    const { name, value } = operation;
    if (name === "COUNTRY") mobile.selectCountry(hex(Number(value), 1));
    if (name === "FADING") this.radio.fading = value === "ON" ? DEFAULT_KMH : value === "OFF" ? 0 : value;
    if (name === "RF") generator.on = value !== "OFF";
    if (name === "RF" && typeof value === "number") generator.dbuv = value;
  }

  private transmit(channel: Channel): void {
    const { transceiver, sender } = channel;
    const generator = this.generators.find((each) => each.channel === channel && each.started && each.on);
    transceiver.on = generator !== undefined;
    transceiver.supervisory = generator?.supervisory ?? false;
    const dbuv =
      (generator ?? this.generators.find((each) => each.channel === channel))?.dbuv ?? DEFAULT_DBUV;
    this.radio.setLevel(transceiver.station, dbuv);
    if (generator && generator === this.speechPath) transceiver.downlink.set(this.speech);
    else transceiver.downlink.fill(0);
    sender.transmit(transceiver.downlink);
    if (generator?.tone) TO_MOBILE.addTo(transceiver.downlink);
    this.tap?.(transceiver.channel, "from-mtx", this.heardUntil, transceiver.downlink);
  }

  private receive({ transceiver, receiver }: Channel): void {
    const { log, heardUntil: at } = this;
    const { channel, uplink } = transceiver;
    const carrier = transceiver.uplinkDbuv >= SENSITIVITY_DBUV;
    receiver.receive(uplink, BLOCK_OCTETS);
    log.observe("RF", carrier, at, channel);
    const power = carrier ? POWER_LEVELS[this.mobile.power] : undefined;
    for (const level of POWER_LEVELS) log.observe(level, level === power, at, channel);
    log.observe("SS", transceiver.looped, at, channel);
    log.observe("LF", carrier && this.testHead && FROM_MOBILE.isIn(uplink), at, channel);
    this.tap?.(channel, "to-mtx", at, uplink);
  }

  private watchMobile(): void {
    const { log, mobile, heardUntil: at } = this;
    const { lamps } = mobile;
    log.observe("PW", mobile.on, at);
    log.observe("SI", lamps.service, at);
    log.observe("CR", lamps.callReceived, at);
    log.observe("RA", lamps.roamingAlarm, at);
    log.observe("AU", lamps.priority || lamps.mft || lamps.recall || lamps.callTransfer, at);
    log.observe("RM", mobile.ringing || mobile.malfunction, at);
  }
}
