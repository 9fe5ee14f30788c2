import { describe, expect, it } from "vitest";
import { encodeG711 } from "../../codecs/g711.js";
import { dmsBits, idWords, packCharacters, randWords } from "../../codecs/nmt/dms.js";
import { decodeNmt } from "../../src/cli/decode/nmt.js";
import { ffsk, framesSignal } from "../nmt-ffsk/signals.js";

const OPENING = [idWords(), randWords([1, 2, 3], 7)].map((words, n) => ({ type: "CT", d: 0, n, words }));
/** Frame `count` holds its number as a letter. */
const dt = (count, text = String.fromCharCode(97 + count)) => ({
  type: "DT",
  d: 0,
  n: count % 8,
  words: packCharacters(Buffer.from(text), 7),
});

async function decode(signal, system = undefined, options = {}) {
  const octets = new Uint8Array(signal.length);
  encodeG711("PCMA", signal, octets);
  const findings = await decodeNmt(system, "call.alaw", octets, options);
  return { ...findings, text: Buffer.from(findings.data).toString(), notes: findings.notes.join("\n") };
}
const link = (frames) => ffsk(frames.map(dmsBits));

describe("iwf decode --signal dms", () => {
  it.each([
    ["repeats", [2, 3, 4, 5, 2, 3, 4, 5, 6, 7, 8, 9, 10, 9, 10], "cdefghijk", /^(?!.*gap)/s],
    ["a lost frame that is repeated", [2, 4, 5, 3, 4, 6], "cdefg", /^(?!.*gap)/s],
    ["a lost frame", [2, 3, 5, 6], "cdfg", /gap after 2 characters: 1 frame is missing/],
    ["a loss longer than the window", [2, 3, 4, 5, 12, 13], "cdefmn", /gap after 4 characters: 6 frames are/],
  ])("gives the data once and in order, with %s", async (_, counts, text, notes) => {
    const found = await decode(link([...OPENING, ...counts.map((count) => dt(count))]));
    expect(found.text).toBe(text);
    expect(found.notes).toMatch(notes);
  });

  it("does not take a new frame with the same text for a repeat", async () => {
    const frames = Array.from({ length: 20 }, (_, i) => dt(i + 2, "x"));
    expect((await decode(link([...OPENING, ...frames]))).text).toBe("x".repeat(20));
  });

  it("says so when the recording starts late", async () => {
    const { text, notes } = await decode(link([dt(5, "the rest"), dt(6, " of it")]));
    expect(text).toBe("the rest of it");
    expect(notes).toMatch(/7-bit characters are assumed[^]*the start of the link is missing/);
  });

  it("takes 7 bits for an answerer that names 8, if the caller offered 7", async () => {
    const answer = [{ type: "CT", n: 0, words: randWords([1, 2, 3], 8) }, dt(1, "Welcome!")].map((frame) => ({
      ...frame,
      d: 1,
    }));
    expect((await decode(link([...OPENING, ...answer]))).text).toBe("Welcome!");
    expect((await decode(link(answer))).notes).toMatch(/8-bit characters\n.*use --format 7N1/);
  });

  it("does not take NMT-900's traffic area F1 for a base station", async () => {
    const { notes } = await decode(framesSignal(["135CF10000000000", "1356F169A9265FFF"]), 900);
    expect(notes).toMatch(/2 frames from the exchange/);
  });

  it("names the right option for another signal or sender", async () => {
    await expect(decode(link(OPENING), 450)).rejects.toThrow(/use --signal dms/);
    await expect(decode(framesSignal(["135C640000000000"]))).rejects.toThrow(/use --signal nmt450/);
    await expect(decode(link(OPENING), undefined, { from: "answerer" })).rejects.toThrow(/from the caller/);
  });
});
