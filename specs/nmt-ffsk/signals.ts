import { frameBits } from "../../codecs/nmt/code.js";
import { compileDsp, createDsp } from "../../dsp/index.js";
import { FfskReceiver } from "../../src/core/nmt/ffsk/receiver.js";
import { AudioLine } from "../../src/sim/audio-line.js";
import { randomOctets } from "../support/random.js";
import { concat, silence } from "../v21/signals.js";

export { concat, silence };
export const dsp = createDsp(await compileDsp());

export const randomDigits = (seed) => Buffer.from(randomOctets(8, seed)).toString("hex").toUpperCase();
export const someDigits = (count, seed = 1) =>
  Array.from({ length: count }, (_, i) => randomDigits(1000 * seed + i));

/** 4.6.3 from its formula, apart from the modulator under test. `turns` is the phase at the start. */
export function ffsk(bursts, { dbm0 = -14, turns = 0, delay = 0 } = {}) {
  const bits = bursts.flatMap((burst) => [...burst]);
  const peak = 16141 * Math.SQRT2 * 10 ** (dbm0 / 20);
  let done = 0;
  return Int16Array.from({ length: Math.ceil((bits.length * 20) / 3 - delay) }, (_, i) => {
    const time = ((i + delay) * 3) / 20;
    for (; done < Math.floor(time); done++) turns += bits[done] ? 1 : 1.5;
    return Math.round(peak * Math.sin(2 * Math.PI * (turns + (time - done) * (bits[done] ? 1 : 1.5))));
  });
}

export const framesSignal = (digits, options?) => ffsk(digits.map(frameBits), options);

export function inverted(bits, from, count) {
  return bits.map((bit, i) => (i >= from && i < from + count ? bit ^ 1 : bit));
}

export function listen() {
  const frames = [];
  const dms = [];
  const receiver = new FfskReceiver(dsp, {
    frame: (frame) => frames.push(frame),
    dms: (frame) => dms.push(frame),
  });
  return { frames, dms, receiver };
}

/** What a receiver makes of `signal`, with 50 ms of the line before and after it. */
export function hear(signal, line = {}, piece = 160) {
  const { frames, dms, receiver } = listen();
  const samples = new AudioLine({ sentDbm0: -14, ...line }).pass(concat(silence(50), signal, silence(50)));
  for (let at = 0; at < samples.length; at += piece) {
    receiver.receive(samples.subarray(at), Math.min(piece, samples.length - at));
  }
  receiver.close();
  return { frames, dms, digits: frames.map((frame) => frame.digits) };
}
