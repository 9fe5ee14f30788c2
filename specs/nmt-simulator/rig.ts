/** Runs procedures: at the level of frames against a script, or as audio against the simulated mobile. */

import { readFrame } from "../../codecs/nmt/frame.js";
import { compileDsp, createDsp } from "../../dsp/index.js";
import { FRAME_MS } from "../../src/sim/nmt/ss/language/vocabulary.js";
import { Library } from "../../src/sim/nmt/ss/library.js";
import { Log } from "../../src/sim/nmt/ss/log.js";
import { Parameters } from "../../src/sim/nmt/ss/parameters.js";
import { runSimulated } from "../../src/sim/nmt/ss/simulated-test.js";
import { TestRun } from "../../src/sim/nmt/ss/test-run.js";

export const dsp = createDsp(await compileDsp());
export const library = new Library();
export { FRAME_MS };

export const settingsFor = (system = 900, more = {}) => ({
  library,
  parameters: new Parameters(system),
  dialled: "123",
  variables: new Map(),
  seed: 1,
  limitMs: 3_600_000,
  ...more,
});

export const procedureOf = (text) => library.addText(text, "test.nmt", "test")[0];

export const againstMobile = (procedure, system = 900, options = {}) =>
  runSimulated(dsp, procedure, settingsFor(system), options);

/** What went wrong, as the texts of the failed checks and the faults. */
export const failures = ({ checks, log }) => [
  ...checks.filter(({ verdict }) => verdict === "failed").map(({ text, detail }) => `${text}: ${detail}`),
  ...log.faults.map(({ text }) => text),
];

/**
 * `respond(sent, peer)` sees each slot that the simulator sends. `peer.reply(digits, count)` answers 30 ms after
 * it, and `peer.signal(name)` changes a response at its end.
 */
export function scripted(text, respond = () => undefined, { bench: overrides = {}, ...more } = {}) {
  const due = [];
  const bursts = [];
  const log = new Log((sent) => {
    if (sent.kind !== "sent") return;
    const reply = (digits, count = 1, { delay = 30, channel = sent.channel } = {}) => {
      for (let n = 0; n < count; n++) {
        const at = sent.end + delay + n * FRAME_MS;
        const symbol = readFrame(digits, "to-mtx").type;
        const frame = { kind: "received", at, end: at + FRAME_MS, channel, symbol, digits };
        due.push([frame.end, () => log.add({ ...frame, position: at, corrected: 0, shortened: false })]);
      }
    };
    const signal = (name) =>
      due.push([sent.end, () => log.observe(name.slice(0, 2), name[2] === "1", sent.end)]);
    respond(sent, { reply, signal });
  });
  const bench = {
    ...{ system: 900, plays: "MTX", heardUntil: 0, slackMs: 0, stations: 1 },
    observes: () => true,
    ability: () => "automatic",
    open: () => undefined,
    tune: () => undefined,
    send: (transmitter, at, bits) => bits && bursts.push({ transmitter, at, bits: bits.join("") }),
    act: () => undefined,
    operate: () => undefined,
    ...overrides,
  };
  const run = new TestRun(procedureOf(text), bench, log, settingsFor(bench.system, more));
  while (!run.done) {
    run.advance(bench.heardUntil + 20);
    bench.heardUntil += 20;
    due.sort((a, b) => a[0] - b[0]);
    while (due[0]?.[0] <= bench.heardUntil) due.shift()[1]();
  }
  const sent = log.entries.filter(({ kind }) => kind === "sent");
  return { ...run.result(), bursts, sent, sequence: sequenceOf(sent) };
}

/** Such as "1a*10 gap*3 2a". */
function sequenceOf(sent) {
  const runs = [];
  for (const { symbol } of sent) {
    if (runs.at(-1)?.symbol === symbol) runs.at(-1).count++;
    else runs.push({ symbol, count: 1 });
  }
  return runs.map(({ symbol, count }) => (count > 1 ? `${symbol}*${count}` : symbol)).join(", ");
}
