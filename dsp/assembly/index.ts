// The module's exports, as dsp/wasm.ts describes them. Audio and bits pass through fixed buffers.
//
// Only the constructors allocate. The runtime never collects by itself: the loader pins each modem, unpins
// it when it is closed, and asks for a collection now and then.

import { BIT_INPUT, offerBits } from "./common/bit-input";
import { BIT_OUTPUT, takeBitCount } from "./common/bit-output";
import { Modem } from "./common/modem";
import { Receiver } from "./common/receiver";
import { Settings } from "./common/settings";
import { BLOCK } from "./common/units";
import { demodulate } from "./ffsk/demodulator";
import { FfskModulator } from "./ffsk/modulator";
import { FOUND, SyncSearch } from "./ffsk/search";
import { createListener, createModem } from "./pool";

export { closeScope, openScope } from "./common/scope";

const AUDIO: usize = memory.data(BLOCK * 2, 16);

export function audioAddress(): usize {
  return AUDIO;
}

export function bitsAddress(): usize {
  return BIT_OUTPUT;
}

export function sourceAddress(): usize {
  return BIT_INPUT;
}

export function create(
  listener: bool,
  modulations: i32,
  caller: bool,
  payloadBits: i32,
  minRate: i32,
  maxRate: i32,
  guardHz: i32,
  manual: bool,
): Receiver {
  const settings = new Settings(modulations, caller, payloadBits, minRate, maxRate, guardHz, manual);
  return listener ? createListener(settings) : <Receiver>createModem(settings);
}

export function receive(receiver: Receiver, count: i32): i32 {
  receiver.receive(AUDIO, count);
  return takeBitCount();
}

export function gap(receiver: Receiver, count: i32): i32 {
  receiver.gap(count);
  return takeBitCount();
}

export function hasCarrier(receiver: Receiver): bool {
  return receiver.hasCarrier();
}

export function modulation(receiver: Receiver): i32 {
  return receiver.modulation();
}

export function receiveRate(receiver: Receiver): i32 {
  return receiver.receiveRate();
}

export function levelDbm0(receiver: Receiver): f64 {
  return receiver.levelDbm0();
}

export function snrDb(receiver: Receiver): f64 {
  return receiver.snrDb();
}

export function phase(modem: Modem): i32 {
  return modem.currentPhase();
}

export function transmitRate(modem: Modem): i32 {
  return modem.transmitRate();
}

export function retrains(modem: Modem): i32 {
  return modem.retrains();
}

export function bitsWanted(modem: Modem, overspeed: bool, clockPpm: f64): i32 {
  modem.overspeed = overspeed;
  modem.clockPpm = clockPpm;
  return modem.bitsWanted();
}

export function transmit(modem: Modem, bitCount: i32): void {
  offerBits(bitCount);
  modem.transmit(AUDIO);
}

export {
  lateness as ffskLateness,
  levelDbm0 as ffskLevelDbm0,
  ratiosAddress as ffskRatiosAddress,
} from "./ffsk/demodulator";

export function ffskFoundAddress(): usize {
  return FOUND;
}

export function createFfskModulator(dbm0: f64): FfskModulator {
  return new FfskModulator(dbm0);
}

export function ffskModulate(modulator: FfskModulator, count: i32, bits: i32, offset: i32): void {
  modulator.play(AUDIO, count, bits, offset);
}

export function createFfskSearch(): SyncSearch {
  return new SyncSearch();
}

export function ffskSearch(search: SyncSearch, count: i32): i32 {
  return search.receive(AUDIO, count);
}

export function ffskCarrier(search: SyncSearch): bool {
  return search.hasCarrier();
}

export function ffskDemodulate(search: SyncSearch, time: f64, bits: i32, sureBits: i32): void {
  demodulate(search.history, <i64>time, bits, sureBits);
}
