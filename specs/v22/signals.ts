// V.22bis line signals made and read from the Recommendation alone, sharing nothing with the modem under test.

const CARRIER = { caller: 1200, answerer: 2400 };
const PERIOD = 8000 / 600;
/** Table 1 */
const TURNS = { "00": 1, "01": 0, "11": 3, "10": 2 };
/** Figure 2, quadrant 1. */
const POINTS = { "00": [1, 1], "01": [3, 1], "10": [1, 3], "11": [3, 3] };

function pulse(t) {
  const x = t + 1e-7;
  const shaped = Math.sin(Math.PI * x * 0.25) + 3 * x * Math.cos(Math.PI * x * 1.75);
  return shaped / (Math.PI * x * (1 - 9 * x * x));
}

/** 5.1 */
class Scrambler {
  line = Array(17).fill(0);
  ones = 0;

  /** The data bit that would put `bit` on the line, or the reverse. */
  convert(bit) {
    return bit ^ this.line.at(-14) ^ this.line.at(-17) ^ (this.ones === 64 ? 1 : 0);
  }

  push(bit) {
    this.ones = bit ? (this.ones % 64) + 1 : 0;
    this.line.push(bit);
    return bit;
  }
}

/** A modem that plays a script, whatever it hears. */
export class Script {
  /** The data bits that `line` implied. */
  implied = "";
  private points = [];
  private quadrant = 0;
  private scrambler = new Scrambler();

  constructor(private role) {}

  get ms() {
    return this.points.length / 0.6;
  }

  silence(ms) {
    for (let i = 0; i < ms * 0.6; i++) this.points.push([0, 0]);
    return this;
  }

  unscrambled(pattern, ms) {
    return this.encode(repeated(pattern, ms * 1.2), 2);
  }

  s1() {
    return this.unscrambled("0011", 100);
  }

  scrambled(rate, pattern, ms = (1000 * pattern.length) / rate) {
    const { scrambler } = this;
    const bits = [...repeated(pattern, (ms * rate) / 1000)];
    return this.encode(
      bits.map((bit) => scrambler.push(scrambler.convert(Number(bit)))).join(""),
      rate / 600,
    );
  }

  /** Sends whatever data puts these bits on the line. */
  line(rate, bits) {
    for (const bit of bits) {
      this.implied += this.scrambler.convert(Number(bit));
      this.scrambler.push(Number(bit));
    }
    return this.encode(bits, rate / 600);
  }

  /** 6.3.1.1, from S1 on. */
  fastHandshake() {
    return this.s1().scrambled(1200, "1", 600).scrambled(2400, "1", 200);
  }

  samples(dbm0 = -14) {
    const sum = new Float64Array(160 * Math.ceil(((this.points.length + 8) * PERIOD) / 160));
    const turn = (2 * Math.PI * CARRIER[this.role]) / 8000;
    this.points.forEach(([re, im], k) => {
      if (re === 0) return;
      for (let n = Math.max(0, Math.ceil((k - 4) * PERIOD)); n < (k + 4) * PERIOD; n++) {
        sum[n] += pulse(n / PERIOD - k) * (re * Math.cos(turn * n) - im * Math.sin(turn * n));
      }
    });
    const gain = (16141 * 10 ** (dbm0 / 20)) / Math.sqrt(5);
    return Int16Array.from(sum, (value) => Math.round(gain * value));
  }

  private encode(bits, width) {
    for (let at = 0; at < bits.length; at += width) {
      this.quadrant = (this.quadrant + TURNS[bits.slice(at, at + 2)]) % 4;
      let [re, im] = POINTS[width === 4 ? bits.slice(at + 2, at + 4) : "01"];
      for (let i = 0; i < this.quadrant; i++) [re, im] = [-im, re];
      this.points.push([re, im]);
    }
    return this;
  }
}

const repeated = (pattern, length) => "".padEnd(Math.round(length), pattern);

/** An end of a `Link` that plays `samples`. */
export function playback(samples) {
  let at = 0;
  return {
    transmit: (block) => block.fill(0).set(samples.subarray(at, (at += 160))),
    receive() {},
    close() {},
  };
}

function demodulate(role, samples, offset, from, count) {
  const turn = (2 * Math.PI * CARRIER[role]) / 8000;
  return Array.from({ length: count }, (_, k) => {
    const centre = (from + k) * PERIOD + offset;
    let [re, im] = [0, 0];
    for (let n = Math.ceil(centre - 4 * PERIOD); n < centre + 4 * PERIOD; n++) {
      const value = (samples[n] ?? 0) * pulse((n - centre) / PERIOD);
      re += value * Math.cos(turn * n);
      im -= value * Math.sin(turn * n);
    }
    return [re, im];
  });
}

/**
 * The quadbits of a signal that no line has touched, from `fromMs` on, with "" for silence.
 * `scrambledMs` is a time at which the signal is scrambled, at 1200 bit/s.
 */
export function quadbitsIn(role, samples, fromMs, scrambledMs) {
  const probe = (offset) => demodulate(role, samples, offset, Math.round(scrambledMs * 0.6), 40);
  const energy = (offset) => probe(offset).reduce((sum, [re, im]) => sum + re * re + im * im, 0) / 40;
  const spread = (offset) =>
    Math.max(...probe(offset).map((point) => Math.hypot(...point) ** 2)) / energy(offset);
  const offset = Array.from({ length: 40 }, (_, i) => i / 3).sort((a, b) => spread(a) - spread(b))[0];
  const [re, im] = probe(offset)[0];
  // That point is one of the four, so it might as well be (3, 1).
  const scale = re * re + im * im;
  const [c, s] = [(3 * re + im) / scale, (re - 3 * im) / scale];
  const first = Math.round(fromMs * 0.6);
  let last = 0;
  return demodulate(role, samples, offset, first, Math.floor(samples.length / PERIOD) - first - 8).map(
    ([x, y]) => {
      let [re, im, quadrant] = [x * c - y * s, x * s + y * c, 0];
      if (Math.hypot(re, im) < 0.5) return "";
      for (; !(re > 0 && im >= 0); quadrant++) [re, im] = [im, -re];
      const dibit = Object.keys(TURNS).find((key) => TURNS[key] === (quadrant - last + 4) % 4);
      last = quadrant;
      return `${dibit}${im > 2 ? 1 : 0}${re > 2 ? 1 : 0}`;
    },
  );
}

export function descramble(bits) {
  const scrambler = new Scrambler();
  return [...bits]
    .map((bit) => {
      const data = scrambler.convert(Number(bit));
      scrambler.push(Number(bit));
      return data;
    })
    .join("");
}
