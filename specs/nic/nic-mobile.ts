/** A synchronous mobile with network independent clocking, bit by bit. It shares nothing with the gateway. */

/** Copies of each bit, bits in each octet of the stream, and E1 to E3. */
const RATES = { 1200: [4, 1, "010"], 2400: [2, 1, "110"], 4800: [1, 1, "011"], 9600: [1, 2, "011"] };
const E_BITS = Array.from({ length: 16 }, (_, i) => i.toString(2).padStart(4, "0"));
const WORDS = { none: "11111", negative: "10010", zero: "01001", one: "00100" };
/** Where D1 to D48 are in a frame. */
const D = [1, 2, 3, 4, 6, 7, 8, 9].flatMap((group) => [1, 2, 3, 4, 5, 6].map((i) => 8 * group + i));

/** A pseudo-random stream of bits that starts with a 0. */
export function stream(seed) {
  let state = seed << 1;
  return () => {
    const bit = state & 1;
    state = (state >> 1) | (((state ^ (state >> 3)) & 1) << 27);
    return bit;
  };
}

/** Compares with a stream, from the first 0. After a slip, half of all bits are wrong. */
export function checker(seed) {
  const expected = stream(seed);
  const counts = {
    right: 0,
    wrong: 0,
    take(bit) {
      if (counts.right === 0 && bit === 1) return;
      if (bit === expected()) counts.right++;
      else counts.wrong++;
    },
  };
  return counts;
}

export class NicMobile {
  /** Its terminal's clock against the network's. */
  ppm = 0;
  /** Changes E4 to E7 on the air. */
  damage: (e: string, frame: number) => string = (e) => e;
  /** Changes the status bits on the air. */
  status: (frame: number) => string = () => "00000000";
  /** The frames in which it has received compensations. */
  compensated = [];
  /** Frames that break the coding. */
  faults = 0;
  framesSent = 0;

  private networkOn = false;
  private framesHeard = 0;
  private ahead = 0;
  private word = WORDS.none;
  private readonly pair = new Uint8Array(96);
  private readonly bits = new Uint8Array(80);
  private readonly heard = new Uint8Array(80);
  private firstE = "";

  /** With `nic` false it neither makes nor heeds compensations. */
  constructor(
    readonly rate,
    private readonly next: () => number,
    private readonly take: (bit: number) => void,
    private readonly nic = true,
  ) {}

  transmit(block = new Uint8Array(160)) {
    const [copies, perOctet, rateBits] = RATES[this.rate];
    const { bits } = this;
    block.fill(0xff >> perOctet);
    for (let at = 0; at < 160 * perOctet; at += 80, this.framesSent++) {
      const second = this.framesSent % 2;
      if (!second) this.plan(96 / copies);
      const e7 = this.framesSent % 4 === 0 ? 0 : 1;
      const e = second ? `${this.word.slice(2)}1` : `${this.word.slice(0, 2)}1${e7}`;
      const eBits = rateBits + this.damage(e, this.framesSent);
      const status = this.status(this.framesSent);
      for (let group = 1; group < 10; group++) bits[8 * group] = 1;
      for (let i = 0; i < 7; i++) bits[41 + i] = eBits.charCodeAt(i) & 1;
      for (let i = 0; i < 8; i++) bits[D[6 * i] + 6] = status.charCodeAt(i) & 1;
      for (let i = 0; i < 48; i++) bits[D[i]] = this.pair[(48 * second + i) >> (copies >> 1)];
      for (let i = 0; i < 80; i++) block[(at + i) >> (perOctet - 1)] |= bits[i] << (7 - (i & (perOctet - 1)));
    }
    return block;
  }

  receive(block) {
    const [copies, perOctet] = RATES[this.rate];
    const bits = this.heard;
    for (let at = 0; at < 160 * perOctet; at += 80, this.framesHeard++) {
      for (let i = 8; i < 80; i++)
        bits[i] = (block[(at + i) >> (perOctet - 1)] >> (7 - (i & (perOctet - 1)))) & 1;
      this.networkOn = bits[15] + bits[23] + bits[39] === 0;
      const word = this.nic
        ? this.read(E_BITS[8 * bits[44] + 4 * bits[45] + 2 * bits[46] + bits[47]])
        : WORDS.none;
      for (let i = 0; i < 48; i += copies) {
        if (i === 24 && (word === WORDS.zero || word === WORDS.one)) this.take(word === WORDS.one ? 1 : 0);
        if (i !== 24 || word !== WORDS.negative) this.take(bits[D[i]]);
        else if (bits[D[24]] + bits[D[23 + copies]] !== 2) this.faults++;
      }
    }
  }

  /** Takes the bits of two frames from the terminal. */
  private plan(count) {
    const sending = this.networkOn || this.ahead !== 0;
    if (sending) this.ahead += (count * this.ppm) / 1e6;
    const step = this.nic ? Math.trunc(this.ahead) : 0;
    this.ahead -= step;
    this.word = WORDS.none;
    for (let i = 0; i < count; i++) {
      const d25 = 4 * i === 3 * count;
      if (d25 && step > 0) this.word = this.next() ? WORDS.one : WORDS.zero;
      if (d25 && step < 0) this.word = WORDS.negative;
      this.pair[i] = sending && !(d25 && step < 0) ? this.next() : 1;
    }
  }

  /** The gateway's first frame is 0a, and the line has no errors. */
  private read(e) {
    if (this.framesHeard % 2 === 0) {
      if (e.slice(2) !== (this.framesHeard % 4 === 0 ? "10" : "11")) this.faults++;
      this.firstE = e;
      return WORDS.none;
    }
    const word = this.firstE.slice(0, 2) + e.slice(0, 3);
    if (e[3] !== "1" || (word !== WORDS.none && !Object.values(WORDS).includes(word))) this.faults++;
    if (word !== WORDS.none) this.compensated.push(this.framesHeard);
    return word;
  }
}
