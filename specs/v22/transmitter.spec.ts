import { describe, expect, it } from "vitest";
import { levelDbm0 } from "../../src/sim/audio-line.js";
import { concat, measure } from "../v21/signals.js";
import { End, Link, randomBits, ROLES } from "./link.js";
import { descramble, quadbitsIn } from "./signals.js";

/** After V.25. */
const START_MS = 5340;
const DATA = randomBits(4800);

function call(callerOptions = {}, answererOptions = {}) {
  const link = new Link(new End("caller", callerOptions), new End("answerer", answererOptions));
  link.a.bits.write(DATA);
  link.b.bits.write(DATA);
  link.run(10_000).close();
  return { caller: link.a, answerer: link.b };
}

const sentBy = (end) => concat(...end.blocks);

/** When each signal starts and ends on the line, in ms. */
function timesOf(role, end) {
  const quadbits = quadbitsIn(role, sentBy(end), START_MS, 6450);
  const text = quadbits.map((quadbit) => (quadbit ? parseInt(quadbit, 2).toString(16) : " ")).join("");
  const ms = (symbol) => START_MS + symbol / 0.6;
  const span = (match) => match && [ms(match.index), ms(match.index + match[0].length)];
  // A hex digit is a quadbit: 1 is 00 01, and d is 11 01.
  const fast = text.slice(30).search(/[^159d ]/) + 30;
  return {
    on: ms(text.search(/\S/)),
    ones: span(/d{50,}/.exec(text)),
    s1: span(/(1d){20,}/.exec(text)),
    fast: ms(fast),
  };
}

const within = (value, nominal, tolerance) =>
  expect(Math.abs(value - nominal)).toBeLessThanOrEqual(tolerance);

describe("a call at 2400 bit/s", () => {
  const ends = call();
  const [caller, answerer] = ROLES.map((role) => timesOf(role, ends[role]));

  it("V.22bis 6.3.1.1.1 b): the caller is silent for 155 + 456 ms of unscrambled ones", () => {
    within(caller.on - answerer.on, 611, 20);
  });

  it("V.22bis 6.3.1.1.2 b): S1 lasts 100 ms, and the answerer's follows the caller's", () => {
    // The first phase change has nothing to count from, and scrambled bits may continue the pattern.
    for (const { s1 } of [caller, answerer]) within(s1[1] - s1[0], 100, 4);
    within(answerer.s1[0] - caller.s1[1], 20, 20);
    within(answerer.ones[1], answerer.s1[0], 4);
  });

  it("V.22bis 6.3.1.1.1 d): 2400 bit/s starts 600 ms after the other's S1", () => {
    within(caller.fast - answerer.s1[1], 600, 10);
    within(answerer.fast - caller.s1[1], 600, 10);
  });

  it.each(ROLES)("V.22bis 2.5.2.1, 5.1: the %s sends 200 ms of scrambled ones, then its data", (role) => {
    const bits = descramble(
      quadbitsIn(role, sentBy(ends[role]), { caller, answerer }[role].fast, 6450).join(""),
    );
    within(bits.indexOf(DATA) / 2.4, 210, 15);
    expect(bits.slice(24, bits.indexOf(DATA))).not.toContain("0");
  });

  it.each(ROLES)("V.22bis 2.4, Figure 1: the spectrum of the %s", (role) => {
    const sent = sentBy(ends[role]).subarray(7200 * 8);
    const windowed = sent.map((sample, i) => sample * Math.sin((Math.PI * (i % 200)) / 200) ** 2);
    const density = (offset) => {
      let sum = 0;
      for (let at = 0; at + 200 <= sent.length; at += 200) {
        for (const sign of [-1, 1]) {
          sum +=
            10 ** (measure(windowed, (role === "caller" ? 1200 : 2400) + sign * offset, at, 200).dbm0 / 10);
        }
      }
      return 10 * Math.log10(sum);
    };
    const top = density(60);
    within(density(300) - top, -3, 1);
    within(density(400) - top, -7, 2);
    expect(density(550) - top).toBeLessThan(-20);
    expect(density(800) - top).toBeLessThan(-45);
    within(levelDbm0(sent), -13.5, 0.2);
  });
});

it("V.22 6.3.1: at 1200 bit/s the answerer replies after 270 ms, and both wait 765 ms more", () => {
  const ends = call({ modulation: "V.22" });
  const [caller, answerer] = ROLES.map((role) => timesOf(role, ends[role]));
  expect([caller.s1, answerer.s1]).toEqual([null, null]);
  within(answerer.ones[1] - caller.on, 270, 40);
  within(ends.caller.changes[0] - answerer.ones[1], 270, 40);
  within(ends.answerer.times.data - answerer.ones[1], 765, 20);
  within(ends.caller.times.data - ends.caller.changes[0], 765, 20);
  const quadbits = quadbitsIn("caller", sentBy(ends.caller), 6400, 6450);
  expect(new Set(quadbits.map((quadbit) => quadbit.slice(2)))).toEqual(new Set(["01"]));
  expect(descramble(quadbits.map((quadbit) => quadbit.slice(0, 2)).join(""))).toContain(DATA.slice(0, 2400));
});

it.each([
  [550, 3],
  [1800, 6],
])("V.22bis 2.2: only the answerer sends the %d Hz guard tone, %d dB below its data", (guardTone, db) => {
  const ends = call({ guardTone }, { guardTone });
  const [caller, answerer] = ROLES.map((role) => sentBy(ends[role]).subarray(7200 * 8));
  const tone = measure(answerer, guardTone, 0, 16_000).dbm0;
  within(10 * Math.log10(10 ** (levelDbm0(answerer) / 10) - 10 ** (tone / 10)) - tone, db, 0.3);
  within(levelDbm0(answerer), -13.5, 0.2);
  expect(measure(caller, guardTone, 0, 16_000).dbm0).toBeLessThan(-50);
  expect(ends.caller.bits.received).toContain(DATA);
});

it("V.22bis 5.1: 64 ones on the line invert the next data bit", () => {
  const line = (data) => {
    const link = new Link(new End("caller"), new End("answerer"));
    link.a.bits.write(data);
    link.run(7600).close();
    return quadbitsIn("caller", sentBy(link.a), 6850, 6450).join("");
  };
  // A first call shows what the scrambler holds when the data starts. The second steers it to all ones.
  const first = line("0");
  const start = descramble(first).indexOf("0", 24);
  const steering = descramble(first.slice(0, start) + "1".repeat(17)).slice(start);
  const second = line(steering);
  expect(second.slice(start, start + 17)).toBe("1".repeat(17));
  expect(Math.max(...second.split("0").map((run) => run.length))).toBe(64);
});
