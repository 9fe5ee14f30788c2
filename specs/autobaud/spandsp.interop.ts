import { describe, expect, it } from "vitest";
import { SpandspV22 } from "../support/spandsp-v22.js";
import { SpandspFsk, TONE } from "../support/spandsp.js";
import { otherThan, ROLES, textOf } from "../v22/link.js";
import { autobauding, bitsOf, FIXED, outcome, settledOn } from "./calls.js";

/** spandsp's FSK as one end of a `Link`. */
function fskEnd(role, modulation, answerTone) {
  const modem = new SpandspFsk(role, answerTone, modulation);
  return {
    bits: {
      write: (bits) => modem.write(Buffer.from(textOf(bits), "latin1")),
      get received() {
        return bitsOf(String.fromCharCode(...modem.received));
      },
    },
    get ready() {
      return modem.connected;
    },
    transmit: (samples) => modem.transmit(samples),
    receive: (line, samples, own) => modem.receive(line.pass(samples, own)),
    close: () => modem.close(),
  };
}

function spandsp(role, modulation, answerTone = TONE.ANS) {
  if (modulation.startsWith("V.22")) return new SpandspV22(role, FIXED[modulation][role]);
  return fskEnd(role, modulation, answerTone);
}

/** As bad as spandsp's V.22bis can bear against itself. */
const LINES = [{ delayMs: 10 }, { delayMs: 200, snrDb: 30, offsetHz: 4, law: "PCMU" }];

describe.each(ROLES)("09.07 9.2.1: our autobauding %s", (role) => {
  describe.each(LINES)("over %j", (line) => {
    it.each(Object.keys(FIXED))("meets spandsp's %s", (modulation) => {
      const far = spandsp(otherThan(role), modulation);
      expect(outcome(autobauding(role), far, line)).toMatchObject(settledOn(modulation, role));
    });
  });

  it.each(["V.21", "V.23"])("meets spandsp's %s over 600 ms of delay at 20 dB SNR", (modulation) => {
    const far = spandsp(otherThan(role), modulation);
    const line = { delayMs: 600, snrDb: 20 };
    expect(outcome(autobauding(role), far, line)).toMatchObject(settledOn(modulation, role));
  });
});

describe.each(["V.21", "V.23"])("V.25 3.8: our autobauding caller meets spandsp's %s", (modulation) => {
  it.each(["ANSam/", "none"])("whose answer tone is %s", (name) => {
    const far = spandsp("answerer", modulation, TONE[name]);
    const line = { delayMs: 80, echoDb: -12, snrDb: 25 };
    expect(outcome(autobauding("caller"), far, line)).toMatchObject(settledOn(modulation, "caller"));
  });
});
