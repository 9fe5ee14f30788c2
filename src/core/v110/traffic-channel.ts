/** Both directions of a transparent traffic channel, put together for its rate and kind of data. */

import type { TransparentRate } from "../../../codecs/v110.js";
import type { CircuitEnd } from "../circuit/circuit.js";
import { AtrauFrames, AtrauFrameTransmitter } from "../radio/atrau-transparent.js";
import { Framer } from "../start-stop/framer.js";
import { SampledFramer } from "../start-stop/sampled-framer.js";
import { BitReceiver } from "../synchronous/bit-receiver.js";
import { ElasticReader } from "../synchronous/elastic-reader.js";
import { NicSender } from "../synchronous/nic.js";
import { CharacterReceiver } from "./character-receiver.js";
import { FrameSync, type FrameFinder, type FrameSink } from "./frame-sync.js";
import { ATRAU_RATE, startStopLine, transparentRate } from "./transparent-line.js";
import { TransparentTransmitter, type FrameTransmitter, type UserSource } from "./transparent-transmitter.js";

export interface TrafficOptions {
  readonly sendRate: number;
  readonly receiveRate: number;
  readonly nic: boolean;
  readonly lookAheadMs: number;
  readonly guardMs: number;
}

export function frameFinder(rate: TransparentRate, sink: FrameSink): FrameFinder {
  return rate === ATRAU_RATE ? new AtrauFrames(sink) : new FrameSync(rate.intermediate, sink);
}

/** NIC is carried in E4 to E7, which TCH/F14.4 does not have. */
export function hasNic(rate: TransparentRate): boolean {
  return rate !== ATRAU_RATE;
}

export function userSource(rate: TransparentRate, { synchronous, format, toParty }: CircuitEnd): UserSource {
  if (synchronous) return new ElasticReader(toParty, rate.streamRate);
  const line = startStopLine(rate, format);
  return line.synchronous ? new Framer(line, toParty) : new SampledFramer(line, toParty);
}

export class TrafficChannel {
  readonly receiver: CharacterReceiver | BitReceiver;
  readonly sync: FrameFinder;
  readonly source: UserSource;
  readonly transmitter: FrameTransmitter;
  readonly nic: NicSender | undefined;

  constructor({ sendRate, receiveRate, lookAheadMs, guardMs, ...options }: TrafficOptions, end: CircuitEnd) {
    const rate = transparentRate(sendRate);
    const nic = options.nic && hasNic(rate);
    const receiving = { userRate: receiveRate, format: end.format, lookAheadMs, guardMs, nic };
    this.receiver = new (end.synchronous ? BitReceiver : CharacterReceiver)(receiving, end.fromParty);
    this.sync = frameFinder(this.receiver.rate, this.receiver);

    const source = userSource(rate, end);
    source.enabled = false;
    this.source = source;
    this.nic = nic && source instanceof ElasticReader ? new NicSender(source, rate.halfBits) : undefined;
    this.transmitter =
      rate === ATRAU_RATE
        ? new AtrauFrameTransmitter(source)
        : new TransparentTransmitter(rate, source, this.nic);
  }

  /** Figures for the call record. */
  report(): Record<string, number> {
    const { receiver, sync, source, nic } = this;
    return {
      syncLosses: sync.losses,
      ...(receiver instanceof CharacterReceiver && { noiseCharacters: receiver.gate.dropped }),
      ...slipsOf(source, sync),
      ...(nic && { nicSent: nic.compensations }),
      ...(receiver instanceof BitReceiver &&
        receiver.nic && {
          nicReceived: receiver.nic.compensations,
          nicUnread: receiver.nic.unread,
          nicSyncLosses: receiver.nic.losses,
        }),
    };
  }
}

/** For a synchronous stream: the slips of both directions. */
export function slipsOf(source: UserSource, sync: FrameFinder): Record<string, number> {
  if (!(source instanceof ElasticReader)) return {};
  return { bitSlips: source.slips + sync.shifts, earlyOctets: source.early };
}
