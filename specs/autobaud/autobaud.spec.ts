import { describe, expect, it } from "vitest";
import { characters, concat, fsk, silence, tone } from "../v21/signals.js";
import { End, listen, otherThan, ROLES } from "../v22/link.js";
import { autobauding, FIXED, LINES, outcome, settledOn } from "./calls.js";

const MODULATIONS = Object.keys(FIXED);

/** Plays `samples` before `end` has its turn. */
function after(samples, end) {
  const transmit = end.transmit.bind(end);
  let at = 0;
  end.transmit = (block) => {
    transmit(block);
    if (at < samples.length) block.set(samples.subarray(at, (at += 160)));
  };
  return end;
}

describe.each(ROLES)("09.07 9.2.1: an autobauding %s", (role) => {
  describe.each(Object.keys(LINES))("over %s", (name) => {
    it.each(MODULATIONS)("meets a modem that has only %s", (modulation) => {
      const far = new End(otherThan(role), { modulation });
      expect(outcome(autobauding(role), far, LINES[name])).toMatchObject(settledOn(modulation, role));
    });

    it.each(["V.23", "V.22bis"])("settles on %s, the best of an autobauding far end", (modulation) => {
      const far = autobauding(otherThan(role), { modulation });
      expect(outcome(autobauding(role), far, LINES[name])).toMatchObject(settledOn(modulation, role));
    });
  });

  it.each([
    [1200, "V.22"],
    [300, "V.21"],
  ])("with a user rate of %d settles on %s", (maxRate, modulation) => {
    const far = autobauding(otherThan(role));
    expect(outcome(autobauding(role, { maxRate }), far, {})).toMatchObject(settledOn(modulation, role));
  });

  it.each([
    ["V.23", "V.22bis"],
    ["V.23", "V.22"],
  ])("with nothing above %s does not connect to %s", (modulation, theirs) => {
    const far = new End(otherThan(role), { modulation: theirs });
    const line = LINES["noise and echoes"];
    expect(outcome(autobauding(role, { modulation }), far, line, 15_000)).toMatchObject({
      texts: ["", ""],
      carrierChanges: 0,
    });
  });

  it("takes neither noise nor the echo of its own offers for a far end", () => {
    const far = new End(otherThan(role), { modulation: "V.21" });
    const ours = autobauding(role);
    const silent = after(concat(tone(2100, role === "caller" ? 3000 : 0), silence(30_000)), far);
    const line = { noiseDbm0: -40, echoDb: -6, farEchoDb: -20, farEchoDelayMs: 1200 };
    expect(outcome(ours, silent, line, 20_000).carrierChanges).toBe(0);
    expect(Object.keys(ours.times).at(-1)).toBe("carrier-wait");
  });

  it.each(MODULATIONS)("as a listener recognises %s", (modulation) => {
    const sender = new End(role, { modulation });
    outcome(sender, new End(otherThan(role), { modulation, manual: true }), {});
    const { rate } = listen(role, concat(...sender.blocks), { snrDb: 25 }, { autobaud: true });
    expect(rate).toBe(FIXED[modulation][role]);
  });
});

describe.each(["V.21", "V.22bis"])(
  "V.8 7.1: an answerer takes nothing from a %s caller's CI",
  (modulation) => {
    const sequence = [[1, 10], ...characters([0x00, 0xc1])];
    const burst = (count) => fsk("caller", Array.from({ length: count }, () => sequence).flat());

    it.each([
      ["short bursts", concat(burst(4), silence(500), burst(4), silence(500), burst(4), silence(1000))],
      ["the longest burst", concat(silence(200), burst(20), silence(1000))],
    ])("in %s", (_, ci) => {
      const ours = autobauding("answerer");
      const result = outcome(ours, after(ci, new End("caller", { modulation })), {});
      expect(result).toMatchObject(settledOn(modulation, "answerer"));
    });
  },
);

it.each(MODULATIONS)("V.8 8.2.2: an autobauding caller meets %s after 6 s of ANSam", (modulation) => {
  const ansam = concat(silence(200), tone(2100, 6000, { modulated: true, reversals: true }), silence(80));
  const far = new End("answerer", { modulation });
  // Its own V.25 procedure ends with the tone.
  const late = after(ansam, far);
  expect(outcome(autobauding("caller"), late, LINES["noise and echoes"])).toMatchObject(
    settledOn(modulation, "caller"),
  );
});
