import { describe, expect, it, onTestFinished } from "vitest";
import { randomOctets } from "../support/random.js";
import { callBetween, dsp, openCall } from "./call.js";

const FIXED = { fixedRate: true, errorControl: false };
const octets = (count, seed) => [...randomOctets(count, seed)];

describe("09.07 9.2.3: a transparent asynchronous call", () => {
  it.each([
    ["V.22", "caller", 100, 1200, 1200],
    ["V.22", "answerer", -100, 1200, 1200],
    ["V.22bis", "caller", -100, 2400, 2400],
    ["V.22bis", "answerer", 100, 2400, 2400],
    ["V.32", "caller", 100, 9600, 9600],
    ["V.32", "answerer", -100, 4800, 4800],
    ["V.23", "caller", 100, 75, 1200],
    ["V.23", "caller", -100, 75, 1200],
  ])(
    "is full both ways over %s, as the %s, with the far modem at %i ppm",
    (modulation, role, farPpm, ...rates) => {
      const plan = { ...FIXED, modulation, userRate: rates[1] };
      const userRate = modulation === "V.23" ? "1200/75" : rates[1];
      const options = { transparent: true, userRate, farPpm, line: { delayMs: 60, snrDb: 30 } };
      const call = callBetween({ ...plan, role }, plan, options);
      call.run(20, () => call.status.sb && call.far.leg.report().phase === "data");
      const [up, down] = rates.map((rate, seed) => octets(3 * rate, seed + 1));
      expect(call.exchange(up, down, 40)).toBeLessThan(32);
      expect([call.far.received, call.terminal.received, call.events]).toEqual([up, down, []]);
      expect(call.legs.fixed.report()).toMatchObject({
        modem: modulation,
        transmitRate: rates[0],
        receiveRate: rates[1],
      });
    },
  );

  it("V.42 I.1: keeps a caller's ODP from the mobile", () => {
    const call = callBetween({ ...FIXED, role: "answerer" }, {}, { transparent: true });
    const [up, down] = [1, 2].map((seed) => octets(700, seed));
    call.run(14);
    call.exchange(up, down, 5);
    expect([call.far.received, call.terminal.received]).toEqual([up, down]);
  });

  it("does not fall back to 1200 bit/s, and says why", () => {
    const slow = { modulation: "V.22", userRate: 1200 };
    const call = callBetween({ ...FIXED, carrierWaitMs: 15_000 }, slow, { transparent: true });
    expect(call.run(60)).toBeLessThan(17);
    expect(call.events).toMatchObject([
      { cause: { value: 88, reason: expect.stringMatching(/exactly 2400/) } },
    ]);
  });
});

const BITS = Array.from({ length: 256 }, (_, n) => [...n.toString(2).padStart(8, "0")].reverse().join(""));
const bitsOf = (data) => Array.from(data, (octet) => BITS[octet]).join("");

/** A far modem that is not a leg: its own clock sends these bits, and it keeps what it hears. */
function synchronousModem(modulation, rate, sent) {
  const modem = dsp.createModem({ modulation, role: "answerer", payloadBits: 8, rate });
  onTestFinished(() => modem.close());
  const heard = [];
  let at = 0;
  const bits = {
    getBits(count) {
      let word = 0;
      for (let i = 0; i < count; i++) if (sent[at++] !== "0") word |= 1 << i;
      return word;
    },
    putBits: (word, count) =>
      heard.push((BITS[word & 255] + BITS[(word >> 8) & 255] + BITS[(word >> 16) & 255]).slice(0, count)),
  };
  return {
    heard,
    transmit: (samples) => modem.transmit(samples, bits),
    receive: (samples, count) => modem.receive(samples, count, bits),
  };
}

describe("09.07 9.2.3.5: a transparent synchronous call with NIC", () => {
  const SECONDS = 120;

  it.each([
    ["V.22bis", 2400, 100],
    ["V.22bis", 2400, -100],
    ["V.32", 9600, 100],
    ["V.32", 9600, -100],
  ])("does not slip over %s at %i bit/s, with the far modem at %i ppm", (modulation, userRate, farPpm) => {
    const [up, down] = [1, 2].map((seed) => octets((userRate / 8) * (SECONDS + 20), seed));
    const far = synchronousModem(modulation, userRate, bitsOf(down));
    const options = { transparent: true, synchronous: true, farPpm };
    const call = openCall({ ...FIXED, modulation, userRate, role: "caller" }, far, options);
    call.terminal.write(up);
    call.run(SECONDS + 12);
    const middle = (data) => bitsOf(data).slice(2 * userRate, SECONDS * userRate);
    expect([
      bitsOf(call.terminal.received).includes(middle(down)),
      far.heard.join("").includes(middle(up)),
    ]).toEqual([true, true]);
    const report = { ...call.legs.mobile.report(), ...call.legs.fixed.report() };
    expect(report).toMatchObject({ bitSlips: 0, slips: 0, syncLosses: 0 });
    expect(report.nicSent).toBeGreaterThan(0);
  });
});
