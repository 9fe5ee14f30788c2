/** A call on simulated time: two legs on one circuit, each with a party behind a delay. */

import { FORMAT_8N1 } from "../../codecs/character-format.js";
import { createCircuit } from "../../src/core/circuit/circuit.js";
import { Bridge } from "../../src/core/pipeline/bridge.js";
import { createStreamLeg } from "../../src/core/pipeline/stream-leg.js";
import { DEFAULT_RLP } from "../../src/core/rlp/parameters.js";
import { MOBILE_RLP } from "../../src/sim/assignment.js";
import { NonTransparentMobile, TransparentMobile } from "../../src/sim/mobile.js";

const SIDES = ["mobile", "fixed"];
const RADIO_RATES = { 4800: 6, 9600: 12, 14400: 14.5 };

/** A simulated mobile with its terminal, as a party. */
export function handset(create, synchronous = false) {
  const circuit = createCircuit(FORMAT_8N1, synchronous);
  const { fromParty, toParty } = circuit.fixed;
  fromParty.pausable = fromParty.established = fromParty.sa = fromParty.sb = fromParty.x = true;
  const mobile = create(circuit.mobile);
  const queue = [];
  return {
    mobile,
    received: [],
    /** Its terminal reads. */
    ready: true,
    get flushed() {
      return queue.length === 0 && fromParty.length === 0 && mobile.flushed;
    },
    write: (symbols) => queue.push(...symbols),
    start: () => mobile.start(),
    receive: (block) => mobile.receive(block, 0, 160),
    transmit() {
      for (const symbol of queue.splice(0, fromParty.free)) fromParty.write(symbol);
      while (this.ready && toParty.length > 0) this.received.push(toParty.read());
      const block = new Uint8Array(160);
      mobile.transmit(block);
      return block;
    },
  };
}

export const transparent = (userRate, synchronous = false) => ({
  plan: { kind: "transparent", userRate },
  party: handset((end) => new TransparentMobile(userRate, end), synchronous),
});

export const nonTransparent = (userRate) => ({
  plan: {
    kind: "non-transparent",
    role: "iwf",
    radioRate: RADIO_RATES[userRate],
    rlp: DEFAULT_RLP,
    flowControl: "outband",
  },
  party: handset((end) => new NonTransparentMobile(RADIO_RATES[userRate], MOBILE_RLP, end)),
});

/** Each side is `{ plan, party }`. Its `fate` may replace a block from the party, or lose it. */
export function join(mobile, fixed, synchronous = false) {
  const circuit = createCircuit(FORMAT_8N1, synchronous);
  const sides = { mobile, fixed };
  const events = [];
  const legs = {};
  for (const side of SIDES) {
    const { plan } = sides[side];
    legs[side] = createStreamLeg(plan, circuit[side], undefined, (event) => events.push({ ...event, side }));
    // A round trip of 400 ms over the radio, as recorded, and of 120 ms to the ISDN.
    const line = () => new Array(plan.kind === "isdn" ? 3 : 10).fill(undefined);
    Object.assign(sides[side], { up: line(), down: line(), gone: false });
  }
  const bridge = new Bridge(circuit, legs, (event) => events.push(event));
  const call = {
    circuit,
    legs,
    bridge,
    events,
    nowMs: 0,
    /** The most that each side's data has filled the circuit. */
    peak: { mobile: 0, fixed: 0 },
    get ended() {
      return events.filter(({ type }) => type.endsWith("ended"));
    },
    get drained() {
      return events.some(({ type }) => type === "drained");
    },
    start() {
      for (const side of SIDES) sides[side].party.start();
      bridge.start();
      return call;
    },
    /** The party clears. What it has sent is still on its way. */
    leave(side) {
      sides[side].gone = true;
      bridge.drain(side);
    },
    run(ms, done = () => false) {
      for (const end = call.nowMs + ms; call.nowMs < end && !done(); call.nowMs += 20) {
        for (const side of SIDES) {
          const { party, up, down, gone, fate = (block) => block } = sides[side];
          if (!gone) up.push(fate(party.transmit()));
          const arrived = up.shift();
          if (arrived) legs[side].receive(arrived, 0, 160);
          else if (!gone) legs[side].gap(160);
          const block = new Uint8Array(160);
          legs[side].transmit(block);
          down.push(block);
          const due = down.shift();
          if (due) party.receive(due);
          call.peak[side] = Math.max(call.peak[side], circuit[side].fromParty.length);
        }
        bridge.poll();
      }
    },
  };
  return call;
}
