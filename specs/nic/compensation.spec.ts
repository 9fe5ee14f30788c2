import { describe, expect, it } from "vitest";
import { FORMAT_8N1 } from "../../codecs/character-format.js";
import { createCircuit } from "../../src/core/circuit/circuit.js";
import { OctetPort } from "../../src/core/legs/octet-port.js";
import { TransparentLeg } from "../../src/core/legs/transparent-leg.js";
import { bitsOf } from "../isdn/adapter.js";
import { randomOctets } from "../support/random.js";
import { checker, NicMobile, stream } from "./nic-mobile.js";

const flip = (bits, at) => bits.slice(0, at) + (1 - bits[at]) + bits.slice(at + 1);

/** A host's call. The mobile's terminal is far off the network's clock, to make many compensations in a short time. */
function open(rate, ppm, nic = true) {
  const circuit = createCircuit(FORMAT_8N1, true);
  const { fromParty: fromMobile, toParty: toMobile } = circuit.mobile;
  toMobile.pausable = toMobile.sa = toMobile.sb = toMobile.x = true;
  const leg = new TransparentLeg(rate, circuit.mobile, () => undefined, nic);
  const [uplink, heard] = [checker(7), []];
  const mobile = Object.assign(new NicMobile(rate, stream(7), (bit) => heard.push(bit), nic), { ppm });
  leg.start();
  const run = (ms, fate = (block) => block) => {
    for (const block = new Uint8Array(160); ms > 0; ms -= 20) {
      const arrived = fate(mobile.transmit());
      if (arrived) leg.receive(arrived, 0, arrived.length);
      else leg.gap(160);
      leg.transmit(block);
      mobile.receive(block);
      while (fromMobile.length > 0) for (const bit of bitsOf([fromMobile.read()])) uplink.take(Number(bit));
    }
  };
  run(1500);
  /** No bit of the next second is wrong, so none has slipped. */
  const inStep = () => {
    const { right, wrong } = uplink;
    run(1000);
    return uplink.wrong === wrong && uplink.right > right + 0.9 * rate;
  };
  return { leg, mobile, toMobile, uplink, heard, run, inStep };
}

describe("09.07 9.2.3.5: compensations from the mobile", () => {
  it.each([1200, 2400, 4800, 9600].flatMap((rate) => [2000, -2000].map((ppm) => [rate, ppm])))(
    "are applied at %i bit/s and %i ppm",
    (rate, ppm) => {
      const { leg, uplink, inStep } = open(rate, ppm);
      expect([inStep(), uplink.wrong]).toEqual([true, 0]);
      expect(leg.report().nicReceived).toBeGreaterThanOrEqual(Math.floor(0.0035 * rate));
    },
  );

  it.each([0, 1, 2, 3, 4])("are corrected when every word has an error in bit %i", (bit) => {
    for (const ppm of [3000, -3000]) {
      const { leg, mobile, inStep } = open(9600, ppm);
      mobile.damage = (e, frame) => (frame % 2 === (bit < 2 ? 0 : 1) ? flip(e, bit < 2 ? bit : bit - 2) : e);
      expect([inStep(), leg.report().nicUnread]).toEqual([true, 0]);
    }
  });

  it("are not made up from two errors in signalling noise, and the word is counted", () => {
    const { leg, mobile, run, inStep } = open(9600, 1);
    // 10011 is one bit from a negative compensation.
    mobile.damage = (e, frame) => flip(e, frame % 2 === 0 ? 1 : 0);
    mobile.status = () => "00100000";
    run(20);
    mobile.damage = (e) => e;
    expect([inStep(), leg.report()]).toMatchObject([true, { nicReceived: 0, nicUnread: 2 }]);
  });

  it.each([
    [4, 0],
    [5, 1],
  ])("after %i multiframes with a wrong E7, synchronisation is lost %i times", (multiframes, losses) => {
    const { leg, mobile, run } = open(9600, 3000);
    mobile.damage = (e) => `${e.slice(0, 3)}1`;
    run(20 * multiframes);
    expect(leg.report().nicSyncLosses).toBe(losses);
  });

  it("stop while the multiframe is lost, and resume when it is found", () => {
    const { leg, mobile, run, inStep } = open(9600, 3000);
    mobile.damage = (e) => `${e.slice(0, 3)}1`;
    run(100);
    const before = leg.report().nicReceived;
    expect([inStep(), leg.report().nicReceived]).toEqual([false, before]);
    mobile.damage = (e) => e;
    run(1040);
    expect(leg.report().nicReceived - before).toBeGreaterThanOrEqual(28);
  });

  it("10.2.3.5: are disregarded without NIC", () => {
    const { mobile, inStep } = open(9600, 1, false);
    mobile.damage = (_, frame) => (frame % 2 ? "0101" : `101${frame % 4 ? 1 : 0}`);
    expect(inStep()).toBe(true);
  });
});

describe("the synchronous stream", () => {
  it.each([1200, 9600])("keeps its bit count over lost packets at %i bit/s", (rate) => {
    const { leg, uplink, run, inStep } = open(rate, 1);
    run(60, () => undefined);
    expect(uplink.wrong).toBeGreaterThan(0);
    expect([inStep(), leg.report()]).toMatchObject([true, { bitSlips: 0, nicSyncLosses: 0 }]);
    expect(leg.report().nicUnread).toBe(rate === 9600 ? 6 : 3);
  });

  it("counts frames that move, and blocks that the BTS leaves out without a gap", () => {
    const { leg, run } = open(2400, 1);
    run(4000);
    run(40, () => new Uint8Array(0));
    run(5000);
    expect(leg.report()).toMatchObject({ bitSlips: 0, uplinkPauses: 1 });
    run(20, (block) => block.subarray(3));
    run(100);
    expect(leg.report().bitSlips).toBe(1);
  });

  it("keeps all eight bits of a host's octets, whatever format the bearer names", () => {
    const { fixed } = createCircuit({ dataBits: 7, parity: "even", stopBits: 1 }, true);
    new OctetPort(fixed, "pass").write(Uint8Array.of(0x80));
    expect(fixed.fromParty.read()).toBe(0x80);
  });

  it("takes a host's octets as they come, with no compensation and no slip", () => {
    const { leg, mobile, toMobile, heard, run } = open(9600, 1);
    const bursts = [3000, 1, 50].map((length) => randomOctets(length, length));
    for (const burst of bursts) {
      for (const octet of burst) toMobile.write(octet);
      run(8000);
    }
    expect(heard.join("")).toMatch(new RegExp(`^(1{8})+${bursts.map(bitsOf).join("(1{8})+")}1+$`));
    expect([mobile.compensated, leg.report()]).toMatchObject([[], { bitSlips: 0, nicSent: 0 }]);
  });
});
