import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { join, nonTransparent, transparent } from "../isdn/network.js";
import { ChannelRecogniser } from "../../src/core/v110/recogniser.js";
import { randomOctets } from "../support/random.js";
import { frames, idle, OFF, toOctets } from "./bits.js";

function recognise(octets) {
  const recogniser = new ChannelRecogniser();
  for (let at = 0; at < octets.length; at += 160)
    recogniser.receive(octets, at, Math.min(at + 160, octets.length));
  return recogniser.found;
}

describe("recognising a channel by its E bits", () => {
  it.each([300, 1200, 2400, 4800, 9600])(
    "finds %i bit/s in 200 ms, at an offset and among idle frames",
    (rate) => {
      const [own, filler] = [frames(rate, idle(rate, 200)), frames(rate, idle(rate, 200), OFF, "1111111")];
      const mixed = own.map((frame, i) => (i % 4 === 2 ? filler[i] : frame));
      expect(recognise(toOctets(rate, mixed.join("").slice(14)))).toEqual({
        userRate: rate,
        nonTransparent: false,
      });
      expect(recognise(toOctets(rate, filler.join("")))).toBeUndefined();
    },
  );

  it("finds nothing in other octets", () => {
    fc.assert(
      fc.property(fc.integer({ min: 1, max: 1e6 }), fc.constantFrom(0, 0x3f, 0x7f), (seed, unused) => {
        expect(recognise(randomOctets(4000, seed).map((octet) => octet | unused))).toBeUndefined();
      }),
      { numRuns: 30 },
    );
  });
});

describe("a channel that contradicts the bearer", () => {
  it.each([
    [transparent(4800), transparent(2400), "transparent at 4800 bit/s", "transparent channel at 2400"],
    [transparent(9600), transparent(14400), "transparent at 9600 bit/s", "transparent channel at 14400"],
    [transparent(14400), transparent(9600), "transparent at 14400 bit/s", "transparent channel at 9600"],
    [transparent(9600), nonTransparent(9600), "transparent at 9600 bit/s", "non-transparent channel at 9600"],
    [transparent(1200), nonTransparent(4800), "transparent at 1200 bit/s", "non-transparent channel at 4800"],
    [nonTransparent(4800), transparent(1200), "non-transparent", "transparent channel at 1200"],
    [nonTransparent(14400), transparent(14400), "non-transparent", "transparent channel at 14400"],
  ])("ends the call in about a second (%#)", ({ plan }, { party }, bearer, channel) => {
    const call = join({ plan, party }, transparent(9600)).start();
    call.run(1400);
    const reason = `The bearer is ${bearer}, but the frames show a ${channel} bit/s.`;
    expect(call.ended).toEqual([
      { type: "ended", by: "gateway", side: "mobile", cause: { value: 88, reason } },
    ]);
    expect([call.circuit.mobile.fromParty.established, call.peak.mobile]).toEqual([false, 0]);
  });

  it("is followed if both are non-transparent", () => {
    const { party } = nonTransparent(4800);
    const call = join({ plan: nonTransparent(9600).plan, party }, transparent(9600));
    // A BTS passes nothing that is framed for another channel.
    const { receive } = party;
    party.receive = (block) =>
      call.legs.mobile.report().radioRate === 6 && call.nowMs > 600 && receive(block);
    call.start().run(5000);
    expect([call.ended, call.circuit.mobile.fromParty.established]).toEqual([[], true]);
  });
});
