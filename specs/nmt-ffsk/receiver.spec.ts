import { describe, expect, it } from "vitest";
import { frameBits } from "../../codecs/nmt/code.js";
import { dmsBits } from "../../codecs/nmt/dms.js";
import { AudioLine } from "../../src/sim/audio-line.js";
import { randomOctets, seededRandom } from "../support/random.js";
import { tone } from "../v21/signals.js";
import { concat, ffsk, framesSignal, hear, inverted, listen, silence, someDigits } from "./signals.js";

const DIGITS = someDigits(12);
const data = (n) => ({ type: "DT", d: 0, n: n % 8, words: Uint8Array.from(randomOctets(8, n, 0x7f)) });
const DMS = Array.from({ length: 12 }, (_, n) =>
  n % 3 ? data(n) : { type: n % 2 ? "NR" : "RR", d: 1, n: n % 8 },
);
const BOTH = DIGITS.flatMap((digits, i) => [frameBits(digits), dmsBits(DMS[i])]);

describe("the FFSK receiver", () => {
  it.each([
    ["a clean line", {}],
    ["4.6.7: -35 dBm0 in A-law", { gainDb: -21, law: "PCMA" }],
    ["4.6.7: 5 Hz high, at -35 dBm0 and 7 dB", { offsetHz: 5, gainDb: -21, snrDb: 7, law: "PCMU" }],
    ["4.6.7: 5 Hz low, at 7 dB", { offsetHz: -5, snrDb: 7 }],
    ["0 dBm0", { gainDb: 14, law: "PCMA" }],
    ["a clock 2000 ppm fast", { clockPpm: 2000, snrDb: 10 }],
    ["a clock 2000 ppm slow", { clockPpm: -2000, snrDb: 10 }],
    ["4.6.5: 2 ms of group delay", { edgeDelayMs: 2, snrDb: 12 }],
    ["a tilt of 12 dB", { slopeDb: 6, snrDb: 12 }],
  ])("reads signalling and DMS on one path: %s", (_, line) => {
    expect(hear(ffsk(BOTH), line)).toMatchObject({ digits: DIGITS, dms: DMS });
  });

  it("reads bursts of any phase, polarity and timing, in pieces of any size", () => {
    const random = seededRandom(3);
    const bursts = BOTH.map((bits) => ffsk([bits], { turns: random(), delay: random() }));
    const signal = concat(...bursts.flatMap((burst, i) => [burst, silence(i % 4)]));
    for (const piece of [1, 7, 160, 960])
      expect(hear(signal, {}, piece)).toMatchObject({ digits: DIGITS, dms: DMS });
  });

  it("reads DMS frames without dotting", () => {
    const bursts = DMS.map((frame) => dmsBits(frame).subarray(15));
    expect(hear(ffsk(bursts), { snrDb: 10 }).dms).toEqual(DMS);
    expect(hear(concat(...bursts.flatMap((bits) => [ffsk([bits]), silence(9)]))).dms).toEqual(DMS);
  });

  it("takes an acknowledgement from either of its groups", () => {
    for (const at of [30, 60]) expect(hear(ffsk([inverted(dmsBits(DMS[0]), at, 2)])).dms).toEqual([DMS[0]]);
  });

  it("gives each frame's place and level, also after a long gap", () => {
    const { frames, receiver } = listen();
    receiver.gap(80_001);
    receiver.receive(framesSignal(DIGITS.slice(0, 2), { dbm0: -23 }), 2214);
    receiver.gap(400);
    expect(frames.map(({ start, end }) => [start, end])).toEqual([
      [80_001, 81_108],
      [81_108, 82_214],
    ]);
    expect(frames[0].levelDbm0).toBeCloseTo(-23, 1);
  });

  it("4.6.7: does not react to a signal at -38 dBm0", () => {
    expect(hear(ffsk(BOTH, { dbm0: -38 }))).toMatchObject({ digits: [], dms: [] });
    const { receiver } = listen();
    const carriers = [-35, -39, -35, -99].map((dbm0) => {
      receiver.receive(framesSignal(DIGITS, { dbm0 }), 640);
      return receiver.carrier;
    });
    expect(carriers).toEqual([true, false, true, false]);
  });

  it("4.6.2: corrects and counts 6 inverted bits in every 25, wherever they start", () => {
    for (let first = 26; first < 166; first++) {
      const digits = DIGITS[first % DIGITS.length];
      let bits = frameBits(digits);
      for (let at = first; at < 166; at += 25) bits = inverted(bits, at, 6);
      const corrected = frameBits(digits).filter((bit, i) => bit !== bits[i]).length;
      expect(hear(ffsk([bits]), { snrDb: 20, law: "PCMA" }).frames).toMatchObject([{ digits, corrected }]);
    }
  });

  it("4.6.2: corrects every burst of up to 6 bits at every place", () => {
    const sent = [];
    const bursts = [];
    for (let at = 26; at < 166; at++) {
      for (let pattern = 1; pattern < 64 && at + 32 - Math.clz32(pattern) <= 166; pattern += 2) {
        const digits = DIGITS[sent.length % DIGITS.length];
        const bits = frameBits(digits);
        for (let i = 0; i < 6; i++) bits[at + i] ^= (pattern >> i) & 1;
        bursts.push(bits);
        sent.push(`${digits} ${pattern.toString(2).replaceAll("0", "").length}`);
      }
    }
    expect(hear(ffsk(bursts)).frames.map(({ digits, corrected }) => `${digits} ${corrected}`)).toEqual(sent);
  });

  it("4.6.2: stays in step with frames whose sync word is damaged, and across two lost frames", () => {
    const bursts = DIGITS.map((digits, i) =>
      inverted(frameBits(digits), i % 2 ? 17 : 0, i === 0 ? 0 : i % 2 ? 6 : 26),
    );
    const signal = ffsk(bursts);
    expect(hear(signal, { snrDb: 10 }).digits).toEqual(DIGITS);
    expect(hear(signal.fill(0, 3320, 5533)).digits).toEqual(DIGITS.toSpliced(3, 2));
  });

  it.each([300, 900, 1500, 2100])(
    "4.6.8: a tone of %i Hz after idle frames is not taken for more of them",
    (hz) => {
      const idle = Array(3).fill("0000000000000000");
      for (let turns = 0; turns < 1; turns += 1 / 16) {
        const steady = Int16Array.from(
          { length: 8000 },
          (_, i) => 4000 * Math.sin(2 * Math.PI * ((hz * i) / 8000 + turns)),
        );
        expect(hear(concat(framesSignal(idle), steady), { law: "PCMA" }).digits).toEqual(idle);
      }
    },
  );

  it("4.6.2: does not read a frame that follows a pause at the place where one was expected", () => {
    const digits = ["6942F00704232323", "6942F00705000000"];
    const [first, second] = digits.map((each) => framesSignal([each]));
    for (let pause = 0; pause < 1200; pause += pause < 120 || pause > 1020 ? 1 : 13) {
      expect(hear(concat(first, new Int16Array(pause), second)).digits).toEqual(digits);
    }
  });

  it("4.6.2: does not take the header of the next frame for the end of one that was cut off", () => {
    const [first, second] = ["8B18AB1C4D0FFFFF", DIGITS[0]].map(frameBits);
    for (let length = 130; length < 166; length++) {
      const { digits } = hear(ffsk([first.subarray(0, length), second]));
      expect(digits.filter((each) => each !== "8B18AB1C4D0FFFFF")).toEqual([DIGITS[0]]);
    }
  });

  it("4.6.2: corrects a dropout or a crash of noise that lasts 5 ms", () => {
    for (let at = 180; at < 950; at += 11) {
      const signal = framesSignal([DIGITS[at % 12]]);
      signal.set(new AudioLine({ seed: at, noiseDbm0: at % 2 ? -99 : -3 }).pass(silence(5)), at);
      expect(hear(signal).digits).toEqual([DIGITS[at % 12]]);
    }
  });

  it("4.6.2: is not misled by sync words in the message, wherever it starts to listen", () => {
    const digits = someDigits(4000, 2).filter((each) =>
      frameBits(each).join("").includes("011100010010", 26),
    );
    for (let i = 0; i < 60; i++) {
      const signal = framesSignal(digits.slice(i, i + 3)).subarray(180 + ((i * 37) % 300));
      expect(hear(signal).digits).toEqual(digits.slice(i + 1, i + 3));
    }
  });

  it("4.7.2: takes a call acknowledgement of 106 coded bits as shortened, and none of 90", () => {
    const bits = frameBits("68816667A45A0000");
    for (const line of [{}, { snrDb: 6 }]) {
      for (const length of [106, 114]) {
        const { frames } = hear(ffsk([bits.subarray(0, 26 + length)]), line);
        expect(frames).toMatchObject([{ digits: "68816667A45A0000", shortened: true }]);
      }
      expect(hear(ffsk([bits]), line).frames).toMatchObject([{ shortened: false }]);
      expect(hear(ffsk([bits.subarray(0, 26 + 90)]), line).frames).toEqual([]);
    }
  });

  it("4.7.2: takes a call acknowledgement of any greater length", () => {
    for (let length = 132; length <= 166; length++) {
      const { digits } = hear(ffsk([frameBits("68816667A45A0000").subarray(0, length)]), {
        seed: length,
        snrDb: 15,
      });
      expect(digits).toEqual(["68816667A45A0000"]);
    }
  });

  it("reads the 13th digit of NMT-900's frame 11b", () => {
    const { frames } = hear(ffsk([frameBits("C67F64A349A6B000").subarray(0, 26 + 114)]), { snrDb: 8 });
    expect(frames).toMatchObject([{ digits: "C67F64A349A6B000", shortened: true }]);
  });

  it("4.7.2: does not take a digit frame or a repeated seizure that is cut short for a shortened frame", () => {
    expect(hear(ffsk([frameBits("694769A926500444").subarray(0, 136)])).frames).toEqual([]);
    const seizure = frameBits("694169A926528A76");
    expect(hear(ffsk([seizure, seizure.subarray(0, 136)])).digits).toEqual(["694169A926528A76"]);
  });

  it("loses frames in heavy noise and fades, but gives no wrong one", () => {
    const digits = someDigits(150, 3);
    const outages = digits.map((_, i) => ({ atMs: 151 * i, ms: 2 + (i % 30) }));
    for (const line of [{ snrDb: -2 }, { snrDb: 10, outages, lossAs: "silence" }]) {
      const heard = hear(framesSignal(digits), line).frames.filter(({ shortened }) => !shortened);
      expect(heard.filter((frame) => !digits.includes(frame.digits))).toEqual([]);
      expect(heard.length).toBeGreaterThan(30);
      expect(heard.length).toBeLessThan(150);
    }
  });

  it("finds nothing in noise, tones or random FFSK", () => {
    const others = [silence(10_000), tone(1200, 1000), tone(1800, 1000), ffsk([randomOctets(24_000, 1, 1)])];
    expect(hear(concat(...others), { noiseDbm0: -25 })).toMatchObject({ digits: [], dms: [] });
  });
});

describe("4.6.8: splitting", () => {
  /** The milliseconds at whose end the path is split. */
  function splitTimes(signal) {
    const { receiver } = listen();
    const samples = new AudioLine({ noiseDbm0: -30 }).pass(concat(signal, silence(400)));
    const times = [];
    for (let at = 0; at + 8 <= samples.length; at += 8) {
      receiver.receive(samples.subarray(at), 8);
      if (receiver.splitting) times.push(at / 8 + 1);
    }
    return times;
  }

  it("starts 10 to 20 ms after the frame sync, and ends 277 ms after the last one", () => {
    const times = splitTimes(framesSignal(DIGITS.slice(0, 3)));
    expect(times[0] - 26 / 1.2).toBeGreaterThan(10);
    expect(times[0] - 26 / 1.2).toBeLessThan(20);
    expect(Math.abs(times.at(-1) - (2 * 166 + 26) / 1.2 - 277)).toBeLessThan(2);
    expect(times.length).toBe(times.at(-1) - times[0] + 1);
  });

  it("needs six information bits of 0, and never follows DMS", () => {
    expect(splitTimes(ffsk([inverted(frameBits(DIGITS[0]), 31, 1).subarray(0, 80)]))).toEqual([]);
    expect(splitTimes(ffsk(Array.from({ length: 100 }, (_, n) => dmsBits(data(n)))))).toEqual([]);
  });
});
