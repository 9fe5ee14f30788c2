import { describe, expect, it } from "vitest";
import { SYMBOL } from "../../src/core/circuit/circuit.js";
import { NaiveMobile } from "../support/naive-mobile.js";
import { randomOctets } from "../support/random.js";
import { Adapter, bitsOf } from "./adapter.js";
import { join, nonTransparent, transparent } from "./network.js";

const isdn = (userRate, flowControl) => ({
  plan: { kind: "isdn", userRate, flowControl },
  party: new Adapter(userRate, { flowControl, offset: 29, terse: true }),
});

/** The mobile that shares no code with the gateway. */
function naive(userRate) {
  const party = new NaiveMobile(userRate);
  return { plan: { kind: "transparent", userRate }, party: Object.assign(party, { start: party.connected }) };
}

const KINDS = {
  T: transparent,
  NT: nonTransparent,
  naive,
  ISDN: (rate) => isdn(rate, false),
  "ISDN+X": (rate) => isdn(rate, true),
};
const sideOf = (name) => KINDS[name.split(" ")[0]](Number(name.split(" ")[1]));
const rateOf = (name) => Number(name.split(" ")[1]);
const data = (length, seed) => [...randomOctets(length, seed)];

const PAIRS = [
  ["naive 9600", "ISDN 9600"],
  ["naive 300", "ISDN 300"],
  ["T 14400", "ISDN 14400"],
  ["NT 9600", "ISDN+X 9600"],
  ["NT 4800", "ISDN+X 19200"],
  ["NT 14400", "ISDN+X 2400"],
  ["naive 9600", "naive 9600"],
  ["T 9600", "naive 4800"],
  ["T 14400", "T 9600"],
  ["naive 9600", "NT 9600"],
  ["T 9600", "NT 4800"],
  ["NT 14400", "naive 4800"],
  ["NT 9600", "NT 9600"],
  ["NT 4800", "NT 14400"],
];

describe.each(PAIRS)("09.07 10.2.3, 10.2.4: %s joined to %s", (first, second) => {
  it("passes data both ways that was written before the call was up, at more than the buffer's size", () => {
    const [a, b] = [sideOf(first), sideOf(second)];
    const call = join(a, b).start();
    // A naive mobile takes nothing while its X is OFF, so what it sends must not be held back.
    const slow = rateOf(first) === 300;
    const [up, down] = [
      data(slow ? 60 : 6000, 1),
      data(slow ? 60 : second.startsWith("naive") ? 1500 : 6000, 2),
    ];
    a.party.write(up);
    b.party.write(down);
    call.run(
      60_000,
      () =>
        a.party.flushed &&
        b.party.flushed &&
        !call.circuit.mobile.toParty.length &&
        !call.circuit.fixed.toParty.length,
    );
    call.run(2000);
    expect(call.ended).toEqual([]);
    expect([[...b.party.received], [...a.party.received]]).toEqual([up, down]);
    for (const { party } of [a, b]) expect(party.faults?.length ?? party.faults ?? 0).toBe(0);
  });

  it.each(["mobile", "fixed"])("delivers the last data when the %s side clears at once", (side) => {
    const [a, b] = [sideOf(first), sideOf(second)];
    const [leaving, staying] = side === "mobile" ? [a, b] : [b, a];
    const call = join(a, b).start();
    const last = data(rateOf(first) === 300 ? 20 : 1500, 3);
    leaving.party.write(last);
    call.run(20_000, () => leaving.party.flushed);
    call.leave(side);
    call.run(30_000, () => call.drained);
    expect([call.drained, [...staying.party.received]]).toEqual([true, last]);
  });
});

describe("09.07 10.2.4.5: flow control from end to end", () => {
  it.each(["ISDN+X 19200", "T 9600", "NT 9600"])(
    "a non-transparent terminal that stops reading stops %s",
    (name) => {
      const [a, b] = [nonTransparent(9600), sideOf(name)];
      const call = join(a, b).start();
      const sent = data(12_000, 4);
      b.party.write(sent);
      a.party.ready = false;
      call.run(20_000);
      expect(b.party.flushed).toBe(false);
      a.party.ready = true;
      call.run(20_000, () => a.party.received.length === sent.length);
      expect([call.ended, a.party.received]).toEqual([[], sent]);
    },
  );

  it("an ISDN terminal that turns X OFF stops the mobile", () => {
    const [a, b] = [nonTransparent(9600), isdn(9600, true)];
    const call = join(a, b).start();
    const sent = data(8000, 5);
    a.party.write(sent);
    call.run(3000);
    b.party.ready = false;
    call.run(200);
    const before = b.party.received.length;
    call.run(10_000);
    expect([b.party.received.length, call.peak.mobile < 2048]).toEqual([before, true]);
    b.party.ready = true;
    call.run(10_000);
    expect(b.party.received).toEqual(sent);
  });

  it("a 19200 bit/s terminal does not overflow the circuit behind a radio link that fades", () => {
    const [a, b] = [nonTransparent(4800), isdn(19200, true)];
    const call = join(a, b).start();
    a.fate = (block) => (call.nowMs % 5000 > 4000 ? undefined : block);
    const sent = data(10_000, 6);
    b.party.write(sent);
    call.run(60_000, () => a.party.received.length === sent.length);
    expect([call.ended, a.party.received, call.peak.fixed < 2400]).toEqual([[], sent, true]);
  });

  it("without it, the overflow ends the call with a reason", () => {
    const [a, b] = [nonTransparent(4800), isdn(19200, false)];
    const call = join(a, b).start();
    b.party.write(data(10_000, 6));
    call.run(6000);
    expect(call.ended).toMatchObject([{ side: "fixed", cause: { value: 47 } }]);
  });
});

describe("mobile to mobile", () => {
  it.each([
    ["T 9600", "T 9600"],
    ["T 9600", "NT 9600"],
    ["NT 9600", "T 2400"],
    ["NT 9600", "NT 4800"],
  ])("%s sees no carrier until %s is there, and its break arrives", (first, second) => {
    const [a, b] = [sideOf(first), sideOf(second)];
    const call = join(a, b);
    a.party.start();
    call.bridge.start();
    b.fate = () => undefined;
    a.party.write([1, SYMBOL.breakStart, SYMBOL.breakEnd | 200, 2]);
    call.run(4000);
    expect(a.party.mobile.ready).toBe(false);
    b.fate = undefined;
    b.party.start();
    call.run(4000);
    expect([a.party.mobile.ready, b.party.mobile.ready]).toEqual([true, true]);
    expect(b.party.received).toEqual([1, SYMBOL.breakStart, SYMBOL.breakEnd | 200, 2]);
  });

  it("a non-transparent leg answers the mobile's SABM before its start", () => {
    const [a, b] = [nonTransparent(9600), nonTransparent(4800)];
    const call = join(a, b);
    a.party.start();
    a.party.write([1, 2, 3]);
    call.run(2000);
    expect(call.events).toContainEqual({ type: "progress", text: "RLP link established", side: "mobile" });
    b.party.start();
    call.bridge.start();
    call.run(3000);
    expect([b.party.received, call.legs.mobile.report().resets]).toEqual([[1, 2, 3], 0]);
  });
});

describe("09.07 10.2.3: a synchronous call to the ISDN", () => {
  it.each([1200, 9600, 14400])("passes every bit both ways at %i bit/s, and drains", (rate) => {
    const [a, b] = [transparent(rate, true), isdn(rate, false)];
    const call = join(a, b, true).start();
    const [up, down] = [data(rate / 4, 7), data(rate / 4, 8)];
    a.party.write(up);
    call.run(2500);
    b.party.writeElements(bitsOf(down));
    call.run(3000);
    call.leave("fixed");
    call.run(3000, () => call.drained);
    expect(b.party.heard.includes(bitsOf(up)) && bitsOf(a.party.received).includes(bitsOf(down))).toBe(true);
    expect([call.drained, call.legs.mobile.report().bitSlips, call.legs.fixed.report().bitSlips]).toEqual([
      true,
      0,
      0,
    ]);
  });
});
