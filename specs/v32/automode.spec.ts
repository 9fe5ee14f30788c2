import { describe, expect, it } from "vitest";
import { autobauding, FIXED, outcome, TEXTS } from "../autobaud/calls.js";
import { End, Link, otherThan, ROLES } from "../v22/link.js";

const RATES = {
  ...FIXED,
  "V.32": { caller: 9600, answerer: 9600 },
  "V.32bis": { caller: 14400, answerer: 14400 },
};
const LINES = {
  "a clean line": { delayMs: 20 },
  "noise and echoes": { delayMs: 60, gainDb: -12, snrDb: 28, echoDb: -12, farEchoDb: -30, offsetHz: 5 },
  "600 ms of delay": { delayMs: 600, snrDb: 28, farEchoDb: -20, law: "PCMU" },
};

const automode = (role, options = {}) => autobauding(role, { modulation: "V.32bis", ...options });
const settledOn = (modulation, role) => ({
  modulation,
  transmitRate: RATES[modulation][role],
  texts: TEXTS,
  carrierChanges: 1,
});

/** The share of the energy that a tone has, over `ms` from `fromMs` of what `end` sent. */
function shareOf(end, hertz, fromMs, ms = 100) {
  const samples = end.blocks.slice(fromMs / 20, (fromMs + ms) / 20).flatMap((block) => [...block]);
  const part = (wave) => samples.reduce((sum, x, i) => sum + x * wave((2 * Math.PI * hertz * i) / 8000), 0);
  const energy = samples.reduce((sum, x) => sum + x * x, 1);
  return (2 * (part(Math.cos) ** 2 + part(Math.sin) ** 2)) / samples.length / energy;
}

describe.each(ROLES)("V.32 Annex A: an automode %s", (role) => {
  describe.each(Object.keys(LINES))("over %s", (name) => {
    it.each(Object.keys(RATES))("meets a modem that has only %s", (modulation) => {
      const far = new End(otherThan(role), { modulation });
      expect(outcome(automode(role), far, LINES[name], 30_000)).toMatchObject(settledOn(modulation, role));
    });

    it.each(["V.22bis", "V.32", "V.32bis"])(
      "settles on %s, the best of an autobauding far end",
      (modulation) => {
        const far = automode(otherThan(role), { modulation });
        expect(outcome(automode(role), far, LINES[name], 30_000)).toMatchObject(settledOn(modulation, role));
      },
    );
  });

  it("with a user rate of 2400 settles on V.22bis", () => {
    const near = automode(role, { maxRate: 2400 });
    expect(outcome(near, automode(otherThan(role)), {})).toMatchObject(settledOn("V.22bis", role));
  });
});

describe("V.32 Annex A: the signals", () => {
  it("A.2.1.3: the caller sends AA after a second of answer tone, and V.22bis at once if USB1 follows", () => {
    const caller = automode("caller");
    const { ms } = outcome(caller, new End("answerer"), {});
    expect(shareOf(caller, 1800, 2900)).toBeLessThan(0.01);
    expect(shareOf(caller, 1800, 3300, 2000)).toBeGreaterThan(0.99);
    expect(ms).toBeLessThan(7500);
  });

  it("A.2.2: an answerer that hears no AA sends USB1 for 3 s, and then AC", () => {
    const answerer = automode("answerer");
    new Link(answerer, new End("caller"), { gainDb: -200 }).run(9000).close();
    expect(shareOf(answerer, 2250, 5420, 2900)).toBeGreaterThan(0.8);
    expect(shareOf(answerer, 600, 8440) + shareOf(answerer, 3000, 8440)).toBeGreaterThan(0.99);
  });

  it.each([0, 1800])(
    "A.2.1.2: a caller that missed the answer tone lets USB1 pass (guard tone %i)",
    (guardTone) => {
      const line = { delayMs: 100, farEchoDb: -15, outages: [{ atMs: 0, ms: 5450 }] };
      const result = outcome(automode("caller"), automode("answerer", { guardTone }), line);
      expect(result).toMatchObject(settledOn("V.32bis", "caller"));
    },
  );

  it("A.2.1.2: and takes V.22bis if USB1 outlasts Tc", () => {
    const result = outcome(automode("caller"), new End("answerer"), { outages: [{ atMs: 0, ms: 5450 }] });
    expect(result).toMatchObject(settledOn("V.22bis", "caller"));
    expect(result.ms).toBeGreaterThan(5450 + 3100 + 1000);
  });

  it.each(["V.22bis", "V.21"])(
    "the echo of an 1800 Hz guard tone is not taken for AA by an answerer to %s",
    (modulation) => {
      const answerer = automode("answerer", { guardTone: 1800 });
      const line = { delayMs: 150, echoDb: -10, farEchoDb: -20 };
      expect(outcome(answerer, new End("caller", { modulation }), line)).toMatchObject(
        settledOn(modulation, "answerer"),
      );
    },
  );
});
