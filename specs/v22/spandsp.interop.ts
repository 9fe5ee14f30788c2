import { afterEach, describe, expect, it } from "vitest";
import { SpandspV22 } from "../support/spandsp-v22.js";
import { BY_RATE, End, Link, otherThan, ROLES } from "./link.js";

let link;
afterEach(() => link.close());

function join(role, options, theirRate, line = {}, guardTone = 0) {
  link = new Link(new End(role, options), new SpandspV22(otherThan(role), theirRate, guardTone), line);
  return link.connect().run(500);
}

describe.each(ROLES)("our %s and spandsp", (role) => {
  it.each([
    [2400, 2400, 2400],
    [2400, 1200, 1200],
    [1200, 2400, 1200],
    [1200, 1200, 1200],
  ])("V.22bis 6.3.1: ours at %d and theirs at %d bit/s pass data at %d", (ours, theirs, rate) => {
    const { a, b } = join(role, { modulation: BY_RATE[ours] }, theirs);
    expect([a.rate, b.rate, ...link.exchange()]).toEqual([rate, rate, true, true]);
  });

  it.each([550, 1800])("V.22bis 2.1: with a guard tone of %d Hz", (guardTone) => {
    expect(join(role, { guardTone }, 2400, {}, guardTone).exchange()).toEqual([true, true]);
  });

  it.each([
    { offsetHz: 7, clockPpm: 100, delayMs: 31 },
    { offsetHz: -7, clockPpm: -100, gainDb: -21, delayMs: 10 },
    { delayMs: 200, law: "PCMU" },
    { delayMs: 600 },
    { edgeDelayMs: 1.5, slopeDb: 3, delayMs: 40 },
  ])("V.22bis 2.6: over %j", (line) => {
    const { a } = join(role, {}, 2400, line);
    expect([a.rate, ...link.exchange()]).toEqual([2400, true, true]);
  });
});

// As a caller, spandsp never returns to 2400 bit/s after a retrain, even against itself.
it("V.22bis 6.4: our caller answers spandsp's retrain", () => {
  const { a, b } = join("caller", {}, 2400, { delayMs: 30 });
  b.retrain();
  link.run(3000);
  expect([a.modem.retrains, a.changes.length, a.rate]).toEqual([1, 1, 2400]);
  expect(link.exchange({ fresh: false })).toEqual([true, true]);
});
