// Our V.26ter modem against itself, against a script, and as a listener.
import { ModemPair } from "../../src/sim/modem-pair.js";
import { dsp, End, Link, listen as listenTo } from "../v22/link.js";
import { playback } from "../v22/signals.js";

export const V26TER = { modulation: "V.26ter" };
export const RATES = [2400, 1200];

export function pairOf(line = {}, caller = {}, answerer = caller, toCaller = {}) {
  return new ModemPair(
    dsp.createModem({ ...V26TER, role: "caller", payloadBits: 8, ...caller }),
    dsp.createModem({ ...V26TER, role: "answerer", payloadBits: 8, ...answerer }),
    { law: "PCMA", delayMs: 30, ...line },
    toCaller,
  );
}

export const listen = (role, samples, line = {}, options = {}) =>
  listenTo(role, samples, line, { ...V26TER, ...options });

/** Our modem in `role` hears all of `script`, with no delay. It has `data` to send. */
export function against(role, script, options = {}, data = "", line = {}) {
  const end = new End(role, { ...V26TER, manual: true, ...options });
  end.bits.write(data);
  new Link(end, playback(script.samples()), line).run(script.ms);
  const { phase, receiveRate, transmitRate } = end.modem;
  end.close();
  const sent = new Int16Array(160 * end.blocks.length);
  end.blocks.forEach((block, i) => sent.set(block, 160 * i));
  const { times, changes } = end;
  return { phase, rates: [receiveRate, transmitRate], times, changes, sent, received: end.bits.received };
}
