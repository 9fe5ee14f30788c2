// V.26ter line signals made and read from the Recommendation alone, sharing nothing with the modem under test.
// Bits are strings of 0 and 1, and phase changes are strings of quarter turns, with a dot for silence.

const PERIOD = 8000 / 1200;
const CARRIER = (2 * Math.PI * 1800) / 8000;
/** Tables 1 and 2 */
const TURNS = { 2400: { "00": 0, "01": 1, "11": 2, "10": 3 }, 1200: { 0: 0, 1: 2 } };
/** 5, 6.1.1 */
const TAP = { caller: 18, answerer: 5 };
/** Appendix I */
const SEGMENT_2 = {
  caller: "00 11 11 11 11 00 00 00 00 11 11 10 01 11 00 00 01 11 00".replaceAll(" ", ""),
  answerer: "00 11 11 11 11 00 00 00 00 11 11 10 01 11 00 11 11 10 00".replaceAll(" ", ""),
};

/** 2.4: half of a 100 % raised cosine. `t` is in symbols. */
function pulse(t) {
  const x = t + 1e-7;
  return (4 * Math.cos(2 * Math.PI * x)) / (Math.PI * (1 - 16 * x * x));
}

/** 6.1.3: the least significant bit first. */
export const patternOf = (octet, times = 32) =>
  [...octet.toString(2).padStart(8, "0")].reverse().join("").repeat(times);

export function turnsOf(rate, line) {
  return line.replace(rate === 2400 ? /../g : /./g, (bits) => TURNS[rate][bits]);
}

export function lineOf(rate, turns) {
  return turns.replace(/./g, (turn) => Object.keys(TURNS[rate]).find((bits) => TURNS[rate][bits] === +turn));
}

/** The first 23 bits only fill the descrambler, and give nothing. */
export function descramble(role, line) {
  return [...line.slice(23)].map((bit, i) => bit ^ line[i + 23 - TAP[role]] ^ line[i]).join("");
}

/** What follows `line` when `data` is scrambled. */
export function scramble(role, line, data) {
  const bits = [...line.slice(-23)];
  for (const bit of data) bits.push(bit ^ bits.at(-TAP[role]) ^ bits.at(-23));
  return bits.slice(23).join("");
}

/** A modem that plays a script, whatever it hears. */
export class Script {
  turns = "";
  private line = "1".repeat(22) + "0";
  private tones = [];

  constructor(private role) {}

  get ms() {
    return this.turns.length / 1.2;
  }

  silence(ms) {
    this.turns += ".".repeat(Math.round(ms * 1.2));
    return this;
  }

  until(ms) {
    return this.silence(ms - this.ms);
  }

  tone(ms) {
    this.tones.push([this.ms, this.ms + ms]);
    return this.silence(ms);
  }

  /** 2.7 */
  synchronize(rate) {
    this.line = SEGMENT_2[this.role];
    this.turns += "2".repeat(32) + turnsOf(rate, this.line);
    return this.scrambled(rate, "1".repeat(64 - this.line.length));
  }

  pattern(octet, times = 32) {
    return this.synchronize(1200).scrambled(1200, patternOf(octet, times));
  }

  scrambled(rate, data) {
    return this.unscrambled(rate, scramble(this.role, this.line, data));
  }

  unscrambled(rate, line) {
    this.line = (this.line + line).slice(-23);
    this.turns += turnsOf(rate, line);
    return this;
  }

  steady(rate, bit, ms) {
    return this.scrambled(rate, bit.repeat(Math.round(ms * 1.2) * (rate / 1200)));
  }

  /** 6.3.1.3, Note 2: it may be anything with no more than 32 zeros running. */
  cancelling(rate) {
    return this.steady(rate, "1", 300).scrambled(rate, "0".repeat(32)).steady(rate, "1", 380);
  }

  /** 6.3.1.3: an echo cancellation sequence, the pause, and zeros. */
  training(rate, zerosMs) {
    return this.cancelling(rate).silence(25).synchronize(rate).steady(rate, "0", zerosMs);
  }

  /** All that Figure 1 has this end send from sequence B on, at its shortest. */
  startUp(rate) {
    if (this.role === "caller")
      this.pattern(rate / 600 - 1)
        .silence(1400)
        .training(rate, 150);
    else {
      this.pattern(0x07).silence(420).tone(500).silence(75).training(rate, 100).silence(750);
      this.synchronize(rate).scrambled(rate, "0".repeat(64));
    }
    return this.scrambled(rate, "1".repeat(128));
  }

  samples(dbm0 = -14) {
    const sum = new Float64Array(160 * Math.ceil(((this.turns.length + 8) * PERIOD) / 160));
    let phase = 0.4;
    [...this.turns].forEach((turn, k) => {
      if (turn === ".") return;
      phase += (turn * Math.PI) / 2;
      for (let n = Math.max(0, Math.ceil((k - 4) * PERIOD)); n < (k + 4) * PERIOD; n++) {
        sum[n] += pulse(n / PERIOD - k) * Math.cos(CARRIER * n + phase);
      }
    });
    for (const [from, to] of this.tones) {
      for (let n = Math.round(8 * from); n < 8 * to; n++) sum[n] += Math.sin((2 * Math.PI * 2100 * n) / 8000);
    }
    const gain = 16141 * Math.SQRT2 * 10 ** (dbm0 / 20);
    return Int16Array.from(sum, (value) => Math.round(gain * value));
  }
}

function demodulate(samples, offset, count) {
  return Array.from({ length: count }, (_, k) => {
    const centre = k * PERIOD + offset;
    let [re, im] = [0, 0];
    for (let n = Math.ceil(centre - 3 * PERIOD); n < centre + 3 * PERIOD; n++) {
      const value = (samples[n] ?? 0) * pulse((n - centre) / PERIOD);
      re += value * Math.cos(CARRIER * n);
      im -= value * Math.sin(CARRIER * n);
    }
    return [re, im];
  });
}

/**
 * The phase changes of a signal that no line has touched. A symbol after silence has none, and reads as "?".
 * 2100 Hz reads as quarter turns. The symbol clock is found in the last 200 ms, which must be scrambled.
 */
export function turnsIn(samples) {
  const count = Math.floor(samples.length / PERIOD) - 4;
  const tail = samples.subarray(20 * Math.floor(samples.length / 20) - 1600);
  const energy = (offset) => demodulate(tail, offset, 230).reduce((sum, [x, y]) => sum + x * x + y * y, 0);
  const energies = Array.from({ length: 20 }, (_, i) => energy(i / 3));
  const best = Math.max(...energies);
  const points = demodulate(samples, energies.indexOf(best) / 3, count);
  const phases = points.map(([re, im]) => (re * re + im * im > best / 230 / 4 ? Math.atan2(im, re) : NaN));
  return phases
    .map((phase, k) => {
      const turn = Math.round((phase - phases[k - 1]) / (Math.PI / 2));
      return Number.isNaN(phase) ? "." : Number.isNaN(turn) ? "?" : turn & 3;
    })
    .join("");
}

/** The stretches of signal, without the first symbol of each. */
export function burstsIn(samples) {
  return [...turnsIn(samples).matchAll(/\?(\d+)/g)].map(({ 1: turns, index }) => ({
    turns,
    from: index / 1.2,
    to: (index + 1 + turns.length) / 1.2,
  }));
}
