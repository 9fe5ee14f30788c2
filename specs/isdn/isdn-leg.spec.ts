import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { FORMAT_8N1 } from "../../codecs/character-format.js";
import { createCircuit, SYMBOL } from "../../src/core/circuit/circuit.js";
import { ISDN_RATES, IsdnLeg } from "../../src/core/legs/isdn-leg.js";
import { randomOctets } from "../support/random.js";
import { Adapter, bitsOf } from "./adapter.js";

const TEXT = [...Buffer.from("The five boxing wizards jump quickly")];
const ONES = new Uint8Array(160).fill(0xff);

/** A started leg whose mobile side is ready. `line` may replace each of the adapter's blocks, or lose it. */
function open(userRate, { adapter = new Adapter(userRate), flowControl = false, synchronous = false } = {}) {
  const circuit = createCircuit(FORMAT_8N1, synchronous);
  const { fromParty: fromIsdn, toParty: toIsdn } = circuit.fixed;
  toIsdn.established = toIsdn.sa = toIsdn.sb = toIsdn.x = true;
  const events = [];
  const leg = new IsdnLeg({ userRate, flowControl }, circuit.fixed, (event) => events.push(event));
  leg.start();
  adapter.start();
  const sent = [];
  return {
    leg,
    adapter,
    fromIsdn,
    toIsdn,
    events,
    sent,
    run(ms, line = (block) => block) {
      for (; ms > 0; ms -= 20) {
        const arrived = line(adapter.transmit());
        if (arrived) leg.receive(arrived, 0, 160);
        else leg.gap(160);
        sent.push(new Uint8Array(160));
        leg.transmit(sent.at(-1));
        adapter.receive(sent.at(-1));
      }
    },
    write: (symbols) => symbols.forEach((symbol) => toIsdn.write(symbol)),
    received: () => Array.from({ length: fromIsdn.length }, () => fromIsdn.read()),
  };
}

const ended = (value, reason, by = "gateway") => ({
  type: "ended",
  by,
  cause: { value, reason: expect.stringMatching(reason) },
});

describe("09.07 10.2.3.2: rate adaptation towards the ISDN", () => {
  it.each(ISDN_RATES)(
    "carries characters both ways at %i bit/s, found at any offset and sent aligned",
    (rate) => {
      for (const offset of [0, 1, 37, 79]) {
        const adapter = new Adapter(rate, { offset, terse: offset % 2 === 1 });
        const { run, write, received } = open(rate, { adapter });
        const [up, down] = [randomOctets(rate / 20, 1), randomOctets(rate / 20, 2)];
        write(up);
        adapter.write(down);
        run(1400);
        expect([adapter.received, received(), adapter.faults]).toEqual([[...up], [...down], 0]);
      }
    },
  );

  it.each(ISDN_RATES.slice(1))("carries a synchronous stream both ways at %i bit/s", (rate) => {
    const adapter = new Adapter(rate, { offset: 11 });
    const { leg, run, write, received } = open(rate, { adapter, synchronous: true });
    const [up, down] = [randomOctets(rate / 24, 3), randomOctets(rate / 24, 4)];
    write(up);
    adapter.writeElements(bitsOf(down));
    run(1400);
    expect(adapter.heard).toMatch(new RegExp(`^1+${bitsOf(up)}1+$`));
    expect(bitsOf(received())).toMatch(new RegExp(`^1+${bitsOf(down)}1+$`));
    expect(leg.report()).toMatchObject({ bitSlips: 0 });
  });

  it("10.2.3.5: disregards E4 to E7, and passes a character on in the block that brings it", () => {
    const { adapter, run, received } = open(9600);
    adapter.e4to7 = "1001";
    run(1000);
    adapter.write([7]);
    run(20);
    expect(received()).toEqual([7]);
  });

  it("10.2.4.7: passes a break both ways", () => {
    const { adapter, run, write, received } = open(19200);
    write([SYMBOL.breakStart, SYMBOL.breakEnd | 100]);
    adapter.writeElements("0".repeat(4800));
    run(1200);
    expect(received()).toEqual([SYMBOL.breakStart, SYMBOL.breakEnd | 250]);
    expect(adapter.heard).toMatch(/^1+0{1920}1+$/);
  });

  it("refuses a rate that V.110 does not have", () => {
    expect(() => open(9601, { adapter: new Adapter(9600) })).toThrow("9601 bit/s");
  });
});

describe("09.07 10.2.3.4 and 10.2.4.10.4: synchronisation", () => {
  it("sends no frames until T after the mobile side is established, and connects through on alignment", () => {
    const { adapter, run, sent, fromIsdn, toIsdn } = open(9600);
    toIsdn.established = false;
    run(3000);
    toIsdn.established = true;
    run(500);
    expect(sent.every((block) => block.every((octet) => octet === 0xff))).toBe(true);
    expect([fromIsdn.established, fromIsdn.sb]).toEqual([false, false]);
    run(120);
    expect([adapter.state, fromIsdn.established, fromIsdn.sa, fromIsdn.sb, fromIsdn.x]).toEqual([
      "data",
      ...[true, true, true, true],
    ]);
  });

  it("waits for an adapter that goes on line late, and keeps the data for it", () => {
    const { adapter, run, write } = open(9600);
    adapter.state = "idle";
    write(TEXT);
    run(8000);
    adapter.start();
    run(400);
    expect(adapter.received).toEqual(TEXT);
  });

  it("turns its status ON before the adapter's T1 expires, if the mobile's never is", () => {
    const { adapter, run, toIsdn } = open(9600);
    toIsdn.sb = false;
    run(6900);
    expect(adapter.state).toBe("connecting");
    run(4000);
    expect(adapter.state).toBe("data");
  });

  it("10.2.4.8: maps the mobile's status, with S behind the data", () => {
    const { adapter, run, write, toIsdn } = open(1200);
    run(1000);
    write(TEXT);
    run(20);
    toIsdn.sb = toIsdn.x = false;
    run(200);
    expect(adapter.far).toEqual({ s: true, x: false });
    run(200);
    expect([adapter.far, adapter.received]).toEqual([{ s: false, x: false }, TEXT]);
  });

  it.each([
    [9600, 19200],
    [19200, 4800],
    [9600, 7200],
    [19200, 14400],
    [2400, 600],
  ])("ends a call at %i bit/s whose adapter runs at %i, and passes nothing", (rate, other) => {
    const { adapter, run, events, received } = open(rate, {
      adapter: new Adapter(other, { terse: rate === 2400 }),
    });
    adapter.write(TEXT);
    run(1000);
    expect(events.at(-1)).toEqual(ended(88, `at ${rate} bit/s, but .* frames for ${other} bit/s`));
    expect(received()).toEqual([]);
  });

  it.each([
    [() => ONES, /No V.110 frames .* only ones/],
    [() => randomOctets(160, 1), /No V.110 frames .* only other data/],
  ])("ends a call without frames after 10 s, and says what came", (line, reason) => {
    const { run, events } = open(9600);
    run(10_500, line);
    expect(events).toEqual([]);
    run(100, line);
    expect(events).toEqual([ended(88, reason)]);
  });

  it("ends a call without RTP, and one whose adapter stays OFF", () => {
    const silent = open(9600);
    silent.run(11_000, () => undefined);
    expect(silent.events).toEqual([ended(102, /No RTP came from the ISDN/)]);
    const off = open(9600);
    const first = off.adapter.transmit();
    off.run(11_000, () => first);
    expect(off.events.at(-1)).toEqual(ended(102, /status stayed OFF/));
  });

  it("survives any octets", () => {
    fc.assert(
      fc.property(
        fc.constantFrom(...ISDN_RATES),
        fc.uint8Array({ minLength: 160, maxLength: 160 }),
        (rate, noise) => {
          const { adapter, run, received } = open(rate);
          run(700);
          run(40, () => noise);
          run(200);
          received();
          adapter.write([1, 2]);
          run(100);
          expect(received()).toEqual([1, 2]);
        },
      ),
      { numRuns: 25 },
    );
  });
});

describe("09.07 10.2.4.5: flow control by the X bit", () => {
  it.each([true, false])("with flow control %s, X OFF from the adapter is passed on", (flowControl) => {
    const { adapter, run, write, fromIsdn } = open(9600, { flowControl });
    run(1000);
    adapter.ready = false;
    run(20);
    write(TEXT);
    run(500);
    expect([fromIsdn.x, adapter.received]).toEqual([false, flowControl ? [] : TEXT]);
    adapter.ready = true;
    run(100);
    expect([fromIsdn.x, adapter.received]).toEqual([true, TEXT]);
  });

  it("10.2.4.6.1: turns X OFF when the buffer is half full", () => {
    const adapter = new Adapter(19200, { flowControl: true });
    const { run, received } = open(19200, { adapter, flowControl: true });
    const data = [...randomOctets(3000, 5)];
    adapter.write(data);
    run(4000);
    const first = received();
    expect([adapter.far.x, first.length >= 2048, first.length < 2150]).toEqual([false, true, true]);
    run(1000);
    expect([...first, ...received()]).toEqual(data);
  });
});

describe("09.07 11.2 and 11.3: loss of synchronisation with the ISDN", () => {
  it.each([
    ["11.2: turns X OFF for a non-transparent call", true],
    ["11.3: leaves its frames alone for a transparent call", false],
  ])("%s, and the mobile's lines too", (_, buffered) => {
    const { adapter, run, events, fromIsdn, toIsdn, received } = open(9600, { flowControl: buffered });
    toIsdn.pausable = buffered;
    run(1000);
    run(1000, () => ONES);
    expect([adapter.far, fromIsdn.sb, fromIsdn.x]).toEqual([{ s: true, x: !buffered }, true, true]);
    adapter.slip(13);
    run(60);
    adapter.write(TEXT);
    run(100);
    expect([adapter.far.x, received()]).toEqual([true, TEXT]);
    expect(events.slice(1).map(({ text }) => text.split(" ").at(-1))).toEqual(["lost", "regained"]);
  });

  it("V.110 7.1.5: asks to disconnect after 3 s", () => {
    const { adapter, run, events } = open(9600);
    run(1000);
    run(3100, () => ONES);
    expect([events.at(-1), adapter.cleared]).toEqual([ended(41, /lost for 3 s/), "requested"]);
  });

  it("keeps the bit count of a synchronous stream over a lost packet, and counts a shift of the frames", () => {
    const { leg, adapter, run, received } = open(14400, { synchronous: true });
    run(1000);
    received();
    adapter.writeElements("0".repeat(3 * 288));
    run(20);
    run(20, () => undefined);
    run(20);
    expect(bitsOf(received())).toBe(["0", "1", "0"].map((bit) => bit.repeat(288)).join(""));
    expect(leg.report()).toMatchObject({ bitSlips: 0, lostFrames: 8 });
    adapter.slip(5);
    run(100);
    expect(leg.report()).toMatchObject({ bitSlips: 1 });
  });
});

describe("V.110 7.1.4: disconnection", () => {
  it.each([300, 9600, 12000])(
    "acknowledges a request at %i bit/s, which is no break, and keeps the data",
    (rate) => {
      const { leg, adapter, run, events, received } = open(rate);
      adapter.write(TEXT);
      while (!adapter.flushed) run(20);
      adapter.hangUp();
      run(100);
      expect([events.at(-1), adapter.cleared]).toEqual([
        ended(16, /asked to disconnect/, "party"),
        "acknowledged",
      ]);
      expect([leg.stopped, received()]).toEqual([true, TEXT]);
    },
  );

  it("takes the data that the clearing has overtaken", () => {
    const { leg, adapter, run, received } = open(9600);
    run(1000);
    leg.stop();
    adapter.write(TEXT);
    run(300);
    expect([leg.stopped, received()]).toEqual([true, TEXT]);
  });
});
