/** Whole calls on simulated time: a mobile, the gateway's two legs with their bridge, a trunk and a far modem. */

import { onTestFinished } from "vitest";
import { FORMAT_8N1 } from "../../codecs/character-format.js";
import { decodeG711, encodeG711 } from "../../codecs/g711.js";
import { compileDsp, createDsp } from "../../dsp/index.js";
import { createCircuit } from "../../src/core/circuit/circuit.js";
import { ModemLeg } from "../../src/core/legs/modem-leg.js";
import { Bridge } from "../../src/core/pipeline/bridge.js";
import { createStreamLeg } from "../../src/core/pipeline/stream-leg.js";
import { DEFAULT_RLP } from "../../src/core/rlp/parameters.js";
import { AudioLine } from "../../src/sim/audio-line.js";
import { NonTransparentMobile, TransparentMobile } from "../../src/sim/mobile.js";
import { userOf } from "../support/bit-pipe.js";
import { seededRandom } from "../support/random.js";

export const dsp = createDsp(await compileDsp());
export const V22BIS = { modulation: "V.22bis", userRate: 2400, errorControl: true, compression: true };
export const otherRole = (role) => (role === "caller" ? "answerer" : "caller");

/** A leg as a modem, which speaks in samples. */
function asModem(leg) {
  const octets = new Uint8Array(160);
  return {
    transmit: (samples) => (leg.transmit(octets), decodeG711("PCMA", octets, samples)),
    receive: (samples, count) => (encodeG711("PCMA", samples, octets), leg.receive(octets, 0, count)),
    gap: (count) => leg.gap(count),
  };
}

/** A far modem that is a leg of ours, with its user. */
export function farLeg(plan, format = FORMAT_8N1) {
  const circuit = createCircuit(format);
  const events = [];
  const leg = new ModemLeg(plan, dsp, circuit.fixed, (event) => events.push(event));
  leg.start();
  onTestFinished(() => leg.close());
  return Object.assign(userOf(circuit.mobile), asModem(leg), { leg, events });
}

/** The radio path, which delays each block and damages a share of them. */
function radio(from, to, { loss = 0, delayMs = 0 }, seed) {
  const random = seededRandom(seed);
  const blocks = [];
  return () => {
    const block = new Uint8Array(160);
    from.transmit(block);
    // The first bit of this octet is RLP data on every channel.
    if (random() < loss) block[71] ^= 0x80;
    if (blocks.push(block) > delayMs / 20) to.receive(blocks.shift(), 0, 160);
  };
}

/** `far` has `transmit` and `receive`, and `farPpm` is how fast its clock runs. */
export function openCall(plan, far, options = {}) {
  const { line = {}, air = {}, farPpm = 0, transparent = false, synchronous = false } = options;
  const { format = FORMAT_8N1, userRate = plan.userRate } = options;
  const [handset, circuit] = [0, 1].map(() => createCircuit(format, synchronous));
  const [events, log] = [[], []];
  const listenTo = (side) => (event) => (event.text ? log.push(event.text) : events.push({ ...event, side }));
  const mobilePlan = transparent
    ? { kind: "transparent", userRate, nic: synchronous }
    : { kind: "non-transparent", role: "iwf", radioRate: 12, rlp: DEFAULT_RLP, flowControl: "outband" };
  const legs = {
    mobile: createStreamLeg(mobilePlan, circuit.mobile, dsp, listenTo("mobile")),
    fixed: createStreamLeg({ kind: "modem", ...plan }, circuit.fixed, dsp, listenTo("fixed")),
  };
  onTestFinished(() => legs.fixed.close());
  const bridge = new Bridge(circuit, legs, (event) => events.push(event));
  const mobile = transparent
    ? new TransparentMobile(userRate, handset.mobile, synchronous)
    : new NonTransparentMobile(12, { ...DEFAULT_RLP, compression: false }, handset.mobile);
  for (const part of [bridge, mobile]) part.start();

  const ours = asModem(legs.fixed);
  const radios = [radio(mobile, legs.mobile, air, 1), radio(legs.mobile, mobile, air, 2)];
  const samples = new Int16Array(160);
  let [farDue, farAhead] = [0, new Int16Array(0)];
  /** The far modem sends whole blocks, and the line takes them at its pace, so that echoes keep their place. */
  function trunk() {
    ours.transmit(samples);
    const count = Math.floor((farDue += 160 * (1 + farPpm / 1e6)));
    farDue -= count;
    const held = farAhead.length;
    const sent = new Int16Array(held + 160 * Math.ceil((count - held) / 160));
    sent.set(farAhead);
    for (let at = held; at < sent.length; at += 160) far.transmit(sent.subarray(at, at + 160));
    farAhead = sent.subarray(count);
    call.toFar.deliver(samples, far, undefined, sent.subarray(held));
    call.fromFar.deliver(sent.subarray(0, count), ours, undefined, samples);
  }
  const call = {
    bridge,
    legs,
    events,
    log,
    terminal: userOf(handset.fixed),
    /** The lines that the mobile's terminal sees. */
    status: handset.fixed.toParty,
    toFar: new AudioLine({ ...line, clockPpm: -farPpm }),
    fromFar: new AudioLine({ ...line, clockPpm: farPpm, seed: (line.seed ?? 1) + 1 }),
    /** Runs until the next event, or `done`, or for that long. Gives the seconds that passed. */
    run(seconds, done = () => false) {
      const before = events.length;
      let ticks = 0;
      for (; ticks < 50 * seconds && events.length === before && !done(); ticks++) {
        for (const carry of radios) carry();
        trunk();
        call.terminal.step();
        far.step?.();
        bridge.poll();
      }
      return ticks / 50;
    },
    /** Sends both ways at once, until all has arrived. */
    exchange(up, down, seconds, farUser = far) {
      call.terminal.write(up);
      farUser.write(down);
      return call.run(
        seconds,
        () => farUser.received.length >= up.length && call.terminal.received.length >= down.length,
      );
    },
  };
  return call;
}

/** A call to a far modem that is a leg of ours. Both plans are V.22bis with V.42, but for what is given. */
export function callBetween(ours = {}, theirs = {}, options = {}) {
  const plan = { ...V22BIS, role: "caller", ...ours };
  const far = farLeg({ ...V22BIS, role: otherRole(plan.role), ...theirs }, options.format);
  return Object.assign(openCall(plan, far, options), { far });
}
