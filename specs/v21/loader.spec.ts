import { describe, expect, it } from "vitest";
import { createDsp } from "../../dsp/index.js";
import { randomBytes, silence } from "./signals.js";
import { connect, dspModule, optionsFor, Sink, Terminal } from "./terminal.js";

function call(dsp, meanwhile = () => {}) {
  const ends = [
    new Terminal("caller", randomBytes(99, 1), dsp),
    new Terminal("answerer", randomBytes(99, 2), dsp),
  ];
  connect(...ends, 7000, { noiseDbm0: -20, offsetHz: 9 });
  meanwhile();
  connect(...ends, 500, { noiseDbm0: -20, offsetHz: 9 });
  for (const { modem } of ends) modem.close();
  expect(ends[0].sink.bytes.length).toBeGreaterThan(10);
  return ends.map(({ sink, sent }) => [sink.bits.join(""), sent.join()]);
}

describe("The DSP module", () => {
  it("keeps its memory flat over 10,000 calls, 50 at a time", () => {
    const dsp = createDsp(dspModule);
    const open = [];
    let settled;
    for (let i = 0; i < 10_000; i++) {
      open.push(i % 3 ? dsp.createModem(optionsFor("caller")) : dsp.createListener(optionsFor("answerer")));
      if (open.length > 50) open.splice(i % 50, 1)[0].close();
      if (i === 500) settled = dsp.memoryBytes;
    }
    expect(dsp.memoryBytes).toBe(settled);
  });

  it("carries nothing over from a closed modem", () => {
    const dsp = createDsp(dspModule);
    const first = call(dsp);
    for (let i = 0; i < 10; i++) expect(call(dsp)).toEqual(first);
  });

  it("leaves a call undisturbed while its memory grows and is collected", () => {
    const dsp = createDsp(dspModule);
    const disturbed = call(dsp, () => {
      const before = dsp.memoryBytes;
      const others = Array.from({ length: 200 }, () => dsp.createModem(optionsFor("caller")));
      for (const modem of others) modem.close();
      for (let i = 0; i < 200; i++) dsp.createModem(optionsFor("answerer"));
      expect(dsp.memoryBytes).toBeGreaterThan(before);
    });
    expect(disturbed).toEqual(call(createDsp(dspModule)));
  });

  it("refuses what would reach outside a modem's memory", () => {
    const dsp = createDsp(dspModule);
    expect(() => dsp.createModem(optionsFor("caller", 40))).toThrow(RangeError);
    const modem = dsp.createModem(optionsFor("caller"));
    expect(() => modem.receive(silence(40), 161, new Sink())).toThrow(RangeError);
    modem.close();
    modem.close();
    expect(() => modem.receive(silence(20), 160, new Sink())).toThrow("closed");
  });
});
