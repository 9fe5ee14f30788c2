import { expect, it } from "vitest";
import { AudioLine } from "../../src/sim/audio-line.js";
import { spandspTonesIn, TONE } from "../support/spandsp.js";
import { silence } from "../v21/signals.js";
import { connect, playback, Terminal } from "../v21/terminal.js";

function sentBy(role) {
  const terminal = new Terminal(role);
  connect(terminal, playback(silence(0)), 6000);
  return new AudioLine({ law: "PCMA" }).pass(terminal.sent);
}

it("V.25 2.1: spandsp recognises our calling tone", () => {
  expect(spandspTonesIn(sentBy("caller"), TONE.calling)).toEqual([TONE.calling]);
});

it("V.25 2.3: spandsp recognises our answering tone and its phase reversals", () => {
  expect(spandspTonesIn(sentBy("answerer"), TONE["ANS/"]).at(-1)).toBe(TONE["ANS/"]);
});
