// The module's exports, as dsp/wasm.ts describes them. Audio and bits pass through fixed buffers.
//
// Only the constructors allocate. The runtime never collects by itself: the loader pins each modem, unpins
// it when it is closed, and asks for a collection now and then.

import { BIT_OUTPUT, takeBitCount } from "./common/bit-output";
import { Modem } from "./common/modem";
import { Receiver } from "./common/receiver";
import { BLOCK } from "./common/units";
import { V21Listener, V21Modem } from "./v21/v21";

const AUDIO: usize = memory.data(BLOCK * 2, 16);

export function audioAddress(): usize {
  return AUDIO;
}

export function bitsAddress(): usize {
  return BIT_OUTPUT;
}

export function createV21Modem(caller: bool, payloadBits: i32): Modem {
  return new V21Modem(caller, payloadBits);
}

export function createV21Listener(fromCaller: bool, payloadBits: i32): Receiver {
  return new V21Listener(fromCaller, payloadBits);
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

export function phase(modem: Modem): i32 {
  return modem.currentPhase();
}

export function bitsWanted(modem: Modem, overspeed: bool): i32 {
  modem.overspeed = overspeed;
  return modem.bitsWanted();
}

export function transmit(modem: Modem, bits: i32): void {
  modem.transmit(AUDIO, bits);
}
