import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { parseCharacterFormat } from "../../codecs/character-format.js";
import { bitPipe, station } from "../support/bit-pipe.js";
import { characters } from "../v110/bits.js";
import { adp, FLAG, odp, patternOf, scripted } from "./peer.js";

const BANNER = [...Buffer.from("\x11ECHO ~~~~~~~~ ready\x11\x91\x11\x91", "latin1")];

describe("V.42 7.2.1.2: the originator", () => {
  it("sends the ODP for T400, then ones, and keeps what a plain answerer sent meanwhile", () => {
    const peer = scripted("caller");
    peer.bits(characters(BANNER));
    peer.ours.write([0x55]);
    peer.pipe.run(2.2);
    expect(peer.heard).toMatch(new RegExp(`^(${odp(12)}){40,42}1+$`));
    expect([peer.ours.path.ready, peer.ours.received]).toEqual([false, []]);
    peer.pipe.run(0.2);
    expect([peer.ours.path.ready, peer.ours.received]).toEqual([true, BANNER]);
    expect(peer.heard).toMatch(new RegExp(`1{999}${characters([0x55])}1+$`));
  });

  it.each([8, 16])("goes on to 16 flags and XID after two ADPs with %i ones, but not after one", (ones) => {
    const peer = scripted("caller");
    peer.bits(adp(ones));
    expect(peer.listen(0.6)).toEqual([]);
    peer.bits(adp(ones).repeat(2));
    expect(peer.listen(0.6)).toEqual([expect.stringMatching(/^03af82/)]);
    expect(peer.heard).toContain(FLAG.repeat(16));
  });

  it("VI.1: passes over EM and EP ahead of EC", () => {
    const peer = scripted("caller");
    peer.bits(patternOf("10100010", "10110010").repeat(5) + patternOf("10100010", "00001010").repeat(16));
    peer.bits(adp().repeat(10));
    expect(peer.listen(1)).toHaveLength(1);
  });

  it("Table 3: falls back at once on E and NUL, which the user never sees", () => {
    const peer = scripted("caller");
    peer.bits(patternOf("10100010", "00000000").repeat(10) + characters(BANNER));
    peer.pipe.run(0.4);
    expect([peer.ours.received, peer.ours.log()]).toEqual([
      BANNER,
      "no error control: the far modem wants none",
    ]);
  });

  it("does not take a host's echo of its ODP for data", () => {
    const peer = scripted("caller");
    peer.bits(odp(12).repeat(41) + "1".repeat(50) + characters(BANNER));
    peer.pipe.run(3);
    expect(peer.ours.received).toEqual(BANNER);
  });
});

describe("V.42 7.2.1.3: the answerer", () => {
  it.each([8, 16])("sends ones until four DC1s with %i ones, and then at least ten ADPs", (ones) => {
    const peer = scripted("answerer");
    peer.bits(
      odp(ones)
        .repeat(2)
        .slice(0, -10 - ones),
    );
    peer.pipe.run(0.5);
    expect(peer.heard).toMatch(/^1+$/);
    peer.bits(odp(ones).repeat(2) + FLAG.repeat(20));
    peer.pipe.run(0.5);
    expect(peer.heard).toMatch(new RegExp(`^1+(${adp(12)}){10,11}1*(${FLAG}){16}`));
  });

  it("accepts a caller that skips detection", () => {
    expect(scripted("answerer").exchange("037f")).toEqual(["0373"]);
  });

  it.each([
    ["missed the ADP", odp().repeat(50)],
    ["gave up after flags", FLAG.repeat(200)],
  ])("falls back with a caller that %s, and delivers only its data", (_, opening) => {
    const peer = scripted("answerer");
    peer.bits(opening + "1".repeat(40) + characters(BANNER));
    peer.pipe.run(4);
    expect([peer.ours.received, peer.ours.log()]).toEqual([BANNER, expect.stringContaining("gave up V.42")]);
  });

  it("ends the call when flags come for 60 s and no link", () => {
    const peer = Object.assign(scripted("answerer"), { idle: FLAG });
    expect(peer.pipe.run(70, peer.ours.ended)).toBeCloseTo(60.6, 0);
    expect(peer.ours.ended().cause).toMatchObject({ value: 102, reason: expect.stringContaining("no link") });
  });

  it("delivers what a caller sent just before it hung up", () => {
    const peer = scripted("answerer");
    peer.bits(characters(BANNER));
    peer.pipe.run(0.3);
    peer.ours.path.lineEnded();
    peer.ours.step();
    expect(peer.ours.received).toEqual(BANNER);
  });
});

describe("09.07 9.2.4.9: fallback", () => {
  it("neither loses nor invents a character, in any role, format, rate and delay", () => {
    const call = fc.record({
      caller: fc.boolean(),
      name: fc.constantFrom("8N1", "7E1", "7N1", "8O2"),
      rate: fc.constantFrom(1200, 2400, 14400),
      delayMs: fc.nat(600),
      data: fc.array(fc.oneof(fc.nat(255), fc.constantFrom(0x11, 0x91, 0x7e, 0x3f, 0x45, 0x43)), {
        size: "medium",
      }),
    });
    const property = fc.property(call, ({ caller, name, rate, delayMs, data }) => {
      const format = parseCharacterFormat(name);
      const ours = station(caller ? "caller" : "answerer", { rate, format });
      const far = station(caller ? "answerer" : "caller", { rate, format, plain: true });
      const sent = data.map((octet) => octet % 2 ** format.dataBits);
      ours.write(sent);
      far.write(sent);
      bitPipe(ours, far, { rate, delayMs }).run(4.5);
      expect([ours.received, far.received]).toEqual([sent, sent]);
    });
    fc.assert(property, { numRuns: 40 });
  });

  it("keeps all of a far end that sends flat out at 14,400 bit/s from the start", () => {
    const format = parseCharacterFormat("7N1");
    const ours = station("answerer", { rate: 14400, format });
    const far = station("caller", { rate: 14400, format, plain: true });
    const sent = Array.from({ length: 6000 }, (_, i) => i % 128);
    far.write(sent);
    bitPipe(ours, far, { rate: 14400 }).run(4);
    expect(ours.received).toEqual(sent);
  });

  it("follows a DM in answer to the SABME", () => {
    const peer = scripted("caller");
    peer.bits(adp().repeat(10));
    peer.listen(0.8);
    expect(peer.exchange("03af82")).toEqual(["037f"]);
    peer.send("031f");
    peer.idle = "1";
    peer.bits("1".repeat(100) + characters(BANNER));
    peer.pipe.run(1);
    expect([peer.ours.received, peer.ours.log()]).toEqual([BANNER, expect.stringContaining("refused")]);
  });
});
