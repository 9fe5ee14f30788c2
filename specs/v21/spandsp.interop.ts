import { describe, expect, it, onTestFinished } from "vitest";
import { SpandspV21, TONE } from "../support/spandsp.js";
import { otherThan, randomBytes, ROLES } from "./signals.js";
import { connect, Terminal } from "./terminal.js";

function exchange(role, line, answerTone = TONE.ANS) {
  const [ourBytes, theirBytes] = [randomBytes(300, 1), randomBytes(300, 2)];
  const ours = new Terminal(role, ourBytes);
  const theirs = new SpandspV21(otherThan(role), answerTone);
  onTestFinished(() => theirs.close());
  theirs.write(theirBytes);
  connect(ours, theirs, 18_000, line);
  expect(ours.sink.bytes).toEqual(theirBytes);
  expect(theirs.received).toEqual(ourBytes);
  return { ours, theirs };
}

describe("V.21 7 a): both ways at once with spandsp", () => {
  it.each(ROLES)("as the %s, over A-law", (role) => {
    expect(exchange(role, { law: "PCMA" }).theirs.connected).toBe(true);
  });

  it.each(ROLES)("as the %s, over µ-law with loss, delay, noise and an offset", (role) => {
    exchange(role, { law: "PCMU", gainDb: -6, delayMs: 151, noiseDbm0: -40, offsetHz: 6 });
  });

  it.each(["ANS", "ANS/", "ANSam", "ANSam/"])("V.25 3.9: after spandsp's %s", (name) => {
    expect(exchange("caller", { law: "PCMA" }, TONE[name]).ours.times["answer-tone"]).toBeLessThan(800);
  });
});
