/** Whole calls on simulated time: a mobile, the gateway's two legs with their bridge, and a far modem. */

import { beforeAll, describe, expect, it } from "vitest";
import { FORMAT_8N1, parseCharacterFormat } from "../../codecs/character-format.js";
import { encodeG711 } from "../../codecs/g711.js";
import { compileDsp, createDsp } from "../../dsp/index.js";
import { createCircuit, SYMBOL } from "../../src/core/circuit/circuit.js";
import { ModemLeg } from "../../src/core/legs/modem-leg.js";
import { Bridge } from "../../src/core/pipeline/bridge.js";
import { createStreamLeg } from "../../src/core/pipeline/stream-leg.js";
import { DEFAULT_RLP } from "../../src/core/rlp/parameters.js";
import { NonTransparentMobile, TransparentMobile } from "../../src/sim/mobile.js";
import { randomOctets } from "../support/random.js";
import { characters } from "../v110/bits.js";

let dsp;
beforeAll(async () => (dsp = createDsp(await compileDsp())));

const V21 = { kind: "modem", modulation: "V.21", userRate: 300 };

/** One end's user: it writes as fast as there is room, and keeps what arrives. */
function userOf({ fromParty, toParty }) {
  fromParty.established = fromParty.sa = fromParty.sb = fromParty.x = fromParty.pausable = true;
  const user = {
    queue: [],
    received: [],
    reading: true,
    step() {
      for (const symbol of user.queue.splice(0, fromParty.free)) fromParty.write(symbol);
      while (user.reading && toParty.available > 0) user.received.push(toParty.read());
    },
  };
  return user;
}

function openCall({ transparent, format = FORMAT_8N1, farEnd = true }) {
  const [handset, circuit, far] = [0, 1, 2].map(() => createCircuit(format));
  const events = [];
  const listenTo = (side) => (event) => event.type === "ended" && events.push({ ...event, side });
  const mobilePlan = transparent
    ? { kind: "transparent", userRate: 300 }
    : { kind: "non-transparent", role: "iwf", radioRate: 6, rlp: DEFAULT_RLP, flowControl: "outband" };
  const legs = {
    mobile: createStreamLeg(mobilePlan, circuit.mobile, dsp, listenTo("mobile")),
    fixed: createStreamLeg({ ...V21, role: "caller" }, circuit.fixed, dsp, listenTo("fixed")),
  };
  const bridge = new Bridge(circuit, legs, (event) => events.push(event));
  const mobile = transparent
    ? new TransparentMobile(300, handset.mobile)
    : new NonTransparentMobile(6, { ...DEFAULT_RLP, compression: false }, handset.mobile);
  const modem = new ModemLeg({ ...V21, role: "answerer" }, dsp, far.fixed, () => undefined);
  for (const part of [bridge, mobile, modem]) part.start();

  const block = new Uint8Array(160);
  const carry = (from, to) => (from.transmit(block), to.receive(block, 0, 160));
  const call = {
    bridge,
    events,
    farEnd,
    terminal: userOf(handset.fixed),
    far: userOf(far.mobile),
    /** Runs until the first event, or for that long. Gives the seconds that passed. */
    run(seconds) {
      const before = events.length;
      let ticks = 0;
      for (; ticks < 50 * seconds && events.length === before; ticks++) {
        carry(mobile, legs.mobile);
        carry(legs.mobile, mobile);
        carry(legs.fixed, modem);
        if (call.audio) {
          legs.fixed.receive(call.audio, 0, Math.min(160, call.audio.length));
          call.audio = call.audio.subarray(160);
        } else if (call.farEnd) carry(modem, legs.fixed);
        else legs.fixed.receive(block.fill(0xd5), 0, 160);
        call.terminal.step();
        call.far.step();
        bridge.poll();
      }
      return ticks / 50;
    },
  };
  return call;
}

describe.each([
  ["transparent", true],
  ["non-transparent", false],
])("a %s call through the V.21 modem", (_, transparent) => {
  it.each(["8N1", "7E1", "8O2"])("carries %s both ways at once, with a break in its place", (name) => {
    const format = parseCharacterFormat(name);
    const call = openCall({ transparent, format });
    const [up, down] = [1, 2].map((seed) =>
      [...randomOctets(300, seed, 2 ** format.dataBits - 1)].toSpliced(
        150,
        0,
        SYMBOL.breakStart,
        SYMBOL.breakEnd | 200,
      ),
    );
    call.run(9);
    call.terminal.queue = [...up];
    call.far.queue = [...down];
    call.run(16);
    const roughly = (symbols) =>
      symbols.map((symbol) =>
        symbol & SYMBOL.breakEnd ? Math.round((symbol & SYMBOL.maxBreakMs) / 50) : symbol,
      );
    expect(roughly(call.far.received)).toEqual(roughly(up));
    expect(roughly(call.terminal.received)).toEqual(roughly(down));
    expect(call.events).toEqual([]);
  });

  it("names the phase when no modem answers", () => {
    const call = openCall({ transparent, farEnd: false });
    expect(call.run(100)).toBeCloseTo(61, -0.5);
    expect(call.events).toMatchObject([
      {
        side: "fixed",
        cause: { value: 88, reason: expect.stringContaining("still sending the calling tone") },
      },
    ]);
  });

  it("ends 10 s after the carrier has gone", () => {
    const call = openCall({ transparent });
    call.run(12);
    call.farEnd = false;
    expect(call.run(100)).toBeCloseTo(10, 0);
    expect(call.events).toMatchObject([{ side: "fixed", cause: { value: 31 } }]);
  });
});

describe("09.07 9.2.4.6 and 9.2.4.9: the buffers of a non-transparent call", () => {
  const data = [...randomOctets(12_000, 3)];

  it("holds a fast mobile back to the modem's speed, and delivers the rest after it has hung up", () => {
    const call = openCall({ transparent: false });
    call.terminal.queue = data.slice(0, 6000);
    call.run(180);
    expect(call.far.received.length).toBeLessThan(5500);
    call.bridge.drain("mobile");
    call.run(100);
    expect(call.events).toEqual([{ type: "drained" }]);
    expect(call.far.received).toEqual(data.slice(0, 6000));
    expect(call.bridge.report("fixed")).toMatchObject({ delivered: 6000, undelivered: 0 });
  });

  it("releases when a modem without flow control overflows them, and delivers all that came before", () => {
    const call = openCall({ transparent: false });
    call.terminal.reading = false;
    call.far.queue = [...data];
    call.run(600);
    expect(call.events).toMatchObject([
      {
        type: "leg-ended",
        side: "fixed",
        cause: { value: 47, reason: expect.stringContaining("overflowed") },
      },
    ]);
    call.bridge.drain("fixed");
    call.terminal.reading = true;
    call.run(60);
    expect(call.events.at(-1)).toEqual({ type: "drained" });
    expect(call.terminal.received.length).toBeGreaterThan(4096 + 2048);
    expect(call.terminal.received).toEqual(data.slice(0, call.terminal.received.length));
    expect(call.bridge.report("mobile").undelivered).toBeGreaterThan(0);
  });
});

describe("a far modem that does not wait for ours", () => {
  it("gets a short message through to a transparent mobile, though its audio ends with the last stop bit", () => {
    const call = openCall({ transparent: true, farEnd: false });
    call.run(3);
    // 400 ms of mark, so circuit 109 is ON and 106 is not, and then the characters.
    const message = [...Buffer.from("ALARM 17")];
    const bits = "1".repeat(120) + characters(message);
    let phase = 0;
    const samples = Int16Array.from({ length: (bits.length * 80) / 3 }, (_, i) => {
      phase += (2 * Math.PI * (bits[Math.floor((3 * i) / 80)] === "1" ? 1650 : 1850)) / 8000;
      return 4000 * Math.sin(phase);
    });
    call.audio = new Uint8Array(samples.length);
    encodeG711("PCMA", samples, call.audio);
    call.run(samples.length / 8000);
    call.bridge.drain("fixed");
    call.run(10);
    expect([call.events, call.terminal.received]).toEqual([[{ type: "drained" }], message]);
  });
});
