// Our modems on the line model, and a listener for what any modem sent.
import { compileDsp, createDsp } from "../../dsp/index.js";
import { AudioLine } from "../../src/sim/audio-line.js";
import { ModemPair } from "../../src/sim/modem-pair.js";

export const dsp = createDsp(await compileDsp());

export const modemWith = (role, options = {}) =>
  dsp.createModem({ modulation: "V.32bis", role, payloadBits: 8, ...options });

export const LINE = { law: "PCMA", delayMs: 30 } as const;
export const FIXED_9600 = { modulation: "V.32", rate: 9600 };

export const pairOf = (line = {}, caller = {}, answerer = caller, toCaller = {}) =>
  new ModemPair(modemWith("caller", caller), modemWith("answerer", answerer), { ...LINE, ...line }, toCaller);

/** Throws unless both ends come to data. */
export function connected(...options) {
  const pair = pairOf(...options);
  if (!pair.connect(40_000))
    throw new Error(`No connection: ${pair.ends.map(({ modem }) => modem.phase).join()}`);
  return pair;
}

/** Runs for `ms`, and says what each end made of that time. */
export function traffic(pair, ms) {
  const before = pair.ends.map(({ tester }) => ({ ...tester }));
  pair.run(ms);
  return pair.ends.map(({ modem, tester }, i) => ({
    rate: modem.receiveRate,
    retrains: modem.retrains,
    errors: tester.errors - before[i].errors,
    slips: tester.slips - before[i].slips,
    flowing: tester.bits - before[i].bits > 0.0009 * ms * modem.receiveRate,
  }));
}

/** What `traffic` gives when all is well. */
export const clean = (rate, retrains = 0) =>
  Array(2).fill({ rate, retrains, errors: 0, slips: 0, flowing: true });

/** Changes the noise or the gain of a line without echo, and keeps what is on its way. */
export function degrade(end, options) {
  const inner = (end.original ??= end.line);
  const outer = new AudioLine({ seed: end.blocks, ...options });
  end.line = { deliver: (samples, modem, sink, own) => outer.deliver(inner.pass(samples, own), modem, sink) };
}

/** Plays samples to a listener. `changes` are the times of circuit 109, in seconds. */
export function listen(role, samples, sink, line = {}) {
  const listener = dsp.createListener({ modulation: "V.32bis", role, payloadBits: 8 });
  const heard = new AudioLine(line);
  const changes = [];
  for (let at = 0; at < samples.length; at += 160) {
    heard.deliver(samples.subarray(at, at + 160), listener, sink);
    if (listener.carrier !== (changes.length % 2 === 1)) changes.push(at / 8000);
  }
  listener.gap(800, sink);
  const { receiveRate: rate, snrDb, levelDbm0 } = listener;
  listener.close();
  return { rate, snrDb, levelDbm0, changes };
}

/** The next `ms` of what each end sends. */
export function record(pair, ms) {
  const sent = pair.ends.map(() => new Int16Array(8 * ms));
  for (let at = 0; at < 8 * ms; at += 160) {
    pair.run(20);
    pair.ends.forEach(({ block }, i) => sent[i].set(block, at));
  }
  return sent;
}
