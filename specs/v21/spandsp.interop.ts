import { describe, expect, it, onTestFinished } from "vitest";
import { SpandspFsk, TONE } from "../support/spandsp.js";
import { CHANNELS, otherThan, randomBytes, ROLES } from "./signals.js";
import { connect, terminalWith } from "./terminal.js";

function exchange(modulation, role, line, answerTone = TONE.ANS) {
  const [ourBytes, theirBytes] = [role, otherThan(role)].map((sender, i) =>
    randomBytes(CHANNELS[modulation][sender].rate, i + 1),
  );
  const ours = terminalWith({ modulation }, role, ourBytes);
  const theirs = new SpandspFsk(otherThan(role), answerTone, modulation);
  onTestFinished(() => theirs.close());
  theirs.write(theirBytes);
  connect(ours, theirs, 20_000, line);
  expect(ours.sink.bytes).toEqual(theirBytes);
  expect(theirs.received).toEqual(ourBytes);
  return { ours, theirs };
}

describe.each(["V.21", "V.23"])("%s: both ways at once with spandsp", (modulation) => {
  it.each(ROLES)("as the %s, over A-law", (role) => {
    expect(exchange(modulation, role, { law: "PCMA" }).theirs.connected).toBe(true);
  });

  it.each(ROLES)("as the %s, over µ-law with loss, delay, noise and an offset", (role) => {
    exchange(modulation, role, { law: "PCMU", gainDb: -6, delayMs: 151, noiseDbm0: -40, offsetHz: 6 });
  });

  it.each(ROLES)("as the %s, with 600 ms of delay each way", (role) => {
    exchange(modulation, role, { law: "PCMA", delayMs: 600 });
  });

  it.each(["ANS", "ANS/", "ANSam", "ANSam/"])("V.25 3.9: after spandsp's %s", (name) => {
    expect(
      exchange(modulation, "caller", { law: "PCMA" }, TONE[name]).ours.times["answer-tone"],
    ).toBeLessThan(800);
  });
});
