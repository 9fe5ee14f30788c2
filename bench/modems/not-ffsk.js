// Audio that holds no NMT frame, a few seconds at a time. Each kind takes a source of random numbers.
import { AudioLine, levelDbm0 } from "../../dist/src/sim/audio-line.js";

const RATE = 8000;
const between = (random, low, high) => low + (high - low) * random();
const pick = (random, items) => items[Math.floor(random() * items.length)];

function atLevel(samples, dbm0) {
  const gain = 10 ** ((dbm0 - levelDbm0(samples)) / 20);
  return Int16Array.from(samples, (sample) => Math.max(-32767, Math.min(32767, sample * gain)));
}

export function noise(random) {
  const line = { seed: Math.floor(random() * 2 ** 30), noiseDbm0: between(random, -45, -3) };
  return new AudioLine(line).pass(new Int16Array(5 * RATE));
}

/** One talker: glottal pulses or hiss through three formants that glide from one syllable to the next. */
export function speech(random) {
  const samples = new Float64Array(5 * RATE);
  const voice = between(random, 80, 320);
  const formants = [
    [250, 900],
    [900, 2300],
    [2000, 3300],
  ].map((range) => ({ range, hertz: range[0], target: 0, radius: 0, last: 0, before: 0 }));
  for (let at = 0, phase = 0; at < samples.length;) {
    const length = Math.floor(between(random, 0.06, 0.35) * RATE);
    const kind = pick(random, ["vowel", "vowel", "vowel", "vowel", "fricative", "pause"]);
    const pitch = voice * between(random, 0.8, 1.3);
    const glide = between(random, -0.3, 0.3);
    for (const formant of formants) {
      formant.target = between(random, ...formant.range);
      formant.radius = Math.exp((-Math.PI * between(random, 50, 200)) / RATE);
    }
    for (let i = 0; i < length && at < samples.length; i++) {
      phase += (pitch * (1 + (glide * i) / length + 0.05 * (random() - 0.5))) / RATE;
      const pulse = Math.floor(phase);
      phase -= pulse;
      let value = kind === "pause" ? 0 : kind === "vowel" ? pulse : 0.2 * (random() - 0.5);
      for (const formant of formants) {
        const { radius, last, before } = formant;
        formant.hertz += (formant.target - formant.hertz) / 300;
        value += 2 * radius * Math.cos((2 * Math.PI * formant.hertz) / RATE) * last - radius ** 2 * before;
        formant.before = last;
        formant.last = value;
      }
      samples[at++] = 1e-9 + value * Math.sin((Math.PI * i) / length);
    }
  }
  return atLevel(samples, between(random, -30, -8));
}

export function dtmf(random) {
  const samples = new Float64Array(5 * RATE);
  for (let at = 0; at < samples.length; at += Math.floor(between(random, 0, 800))) {
    const tones = [pick(random, [697, 770, 852, 941]), pick(random, [1209, 1336, 1477, 1633])];
    for (const end = at + between(random, 320, 1200); at < end; at++) {
      samples[at] = tones.reduce((sum, hertz) => sum + Math.sin((2 * Math.PI * hertz * at) / RATE), 0);
    }
  }
  return atLevel(samples, between(random, -25, -5));
}

/** One direction of a call between two modems, with its handshake. */
export function modem(random, dsp) {
  const modulation = pick(random, ["V.21", "V.23", "V.23", "V.22", "V.22bis", "V.26ter", "V.32bis"]);
  const ends = ["caller", "answerer"].map((role) => dsp.createModem({ modulation, role, payloadBits: 8 }));
  const sent = ends.map(() => new Int16Array(30 * RATE));
  const bits = { getBits: (count) => Math.floor(random() * 2 ** count), putBits: () => undefined };
  for (let at = 0; at < 30 * RATE; at += 160) {
    ends.forEach((end, i) => end.transmit(sent[i].subarray(at, at + 160), bits));
    ends.forEach((end, i) => end.receive(sent[1 - i].subarray(at, at + 160), 160, bits));
  }
  for (const end of ends) end.close();
  return pick(random, sent);
}
