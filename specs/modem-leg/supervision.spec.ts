/** The leg's status lines, timers and words, under a modem whose state the test sets. */

import { describe, expect, it } from "vitest";
import { FORMAT_8N1 } from "../../codecs/character-format.js";
import { createCircuit } from "../../src/core/circuit/circuit.js";
import { ModemLeg } from "../../src/core/legs/modem-leg.js";
import { userOf } from "../support/bit-pipe.js";

function open(plan = {}, synchronous = false) {
  const modem = {
    ...{ modulation: "V.22bis", synchronous: true, transmitRate: 2400, receiveRate: 2400, retrains: 0 },
    ...{ phase: "carrier-wait", carrier: false, levelDbm0: -20, snrDb: 25 },
    get readyForSending() {
      return modem.phase === "data";
    },
    transmit: (_, source) => void (modem.readyForSending && [0, 1].forEach(() => source.getBits(24))),
  };
  const dsp = { createModem: (options) => Object.assign(modem, { options }) };
  const circuit = createCircuit(FORMAT_8N1, synchronous);
  const events = [];
  const whole = { modulation: "V.22bis", role: "caller", userRate: 2400, ...plan };
  const leg = new ModemLeg(whole, dsp, circuit.fixed, (event) =>
    events.push(event.text ?? event.cause.reason),
  );
  const user = userOf(circuit.mobile);
  leg.start();
  const run = (seconds, state = {}, each = () => undefined) => {
    Object.assign(modem, state);
    for (let i = 0; i < 50 * seconds; i++) {
      each();
      leg.transmit(new Uint8Array(160));
    }
  };
  return { modem, leg, events, user, run, lines: circuit.fixed.fromParty };
}

const CONNECTED = { phase: "data", carrier: true };

describe("09.07 9.2.1.2: the modem leg", () => {
  it("holds a transparent call to its rate, and lets any other go up to it", () => {
    const options = (plan) => open(plan).modem.options;
    expect(options({ fixedRate: true, autobaud: true })).toEqual({
      modulation: "V.22bis",
      role: "caller",
      payloadBits: 8,
      rate: 2400,
    });
    expect(options({ autobaud: true, guardTone: 1800, manual: true })).toMatchObject({
      maxRate: 2400,
      autobaud: true,
      guardTone: 1800,
      manual: true,
    });
  });

  it.each([
    [{}, "answer-tone", "No V.22bis modem answered within 5 s: ours was still hearing the answer tone."],
    [
      { manual: true },
      "calling-tone",
      "No V.22bis modem answered within 5 s: ours was still listening for the answer tone.",
    ],
    [
      { role: "answerer", autobaud: true },
      "carrier-wait",
      "No modem up to V.22bis was calling within 5 s: ours was still waiting for the caller to reply to its carrier.",
    ],
  ])("with %j, names the phase %s where the handshake stopped", (plan, phase, reason) => {
    const { run, events, leg } = open({ ...plan, carrierWaitMs: 5000 });
    run(4.9, { phase });
    expect(events).toHaveLength(1);
    run(0.2);
    expect([events.slice(1), leg.report()]).toEqual([[reason], { modem: "V.22bis", phase }]);
  });

  it("9.2.3.4: turns 106 OFF for a retrain, keeps 109 ON, and reports the new rate", () => {
    const { run, events, lines, leg } = open();
    run(1, CONNECTED);
    run(20, { phase: "retraining", retrains: 1 });
    expect([lines.sb, lines.x]).toEqual([true, false]);
    run(1, { ...CONNECTED, transmitRate: 1200, receiveRate: 1200, snrDb: 12.34 });
    expect([lines.sb, lines.x, leg.report()]).toMatchObject([true, true, { receiveRate: 1200, retrains: 1 }]);
    expect(events).toEqual([
      "V.22bis connected at 2400 bit/s, level -20 dBm0, SNR 25 dB",
      "V.22bis retraining",
      "V.22bis connected at 1200 bit/s, level -20 dBm0, SNR 12.3 dB",
    ]);
  });

  it("ends a retrain that lasts a minute", () => {
    const { run, events } = open();
    run(1, CONNECTED);
    run(61, { phase: "retraining" });
    expect(events.at(-1)).toBe("The modems did not finish a retrain within 60 s.");
  });

  it("does not report the figures of a carrier that is ending", () => {
    const { run, leg } = open();
    run(3, CONNECTED);
    run(0.5, { snrDb: 1, levelDbm0: -45 });
    run(1, { carrier: false });
    expect(leg.report()).toMatchObject({ levelDbm0: -20, snrDb: 25 });
  });

  it.each([100, -100])("9.2.3.5: steers the transmit clock towards a mobile at %i ppm", (ppm) => {
    const { run, user, modem, leg } = open({}, true);
    user.lines.pausable = false;
    let due = 0;
    run(200, CONNECTED, () => {
      for (due += 6 * (1 + ppm / 1e6); due >= 1; due--) user.lines.write(0x55);
    });
    expect([modem.clockPpm / ppm > 0.5, leg.report().slips]).toEqual([true, 0]);
  });
});
