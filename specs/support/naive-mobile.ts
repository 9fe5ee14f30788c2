/** A transparent mobile that works bit by bit, from V.110 alone. It shares nothing with the gateway. */

/** How many D bits each start-stop element fills, and E1 to E3. */
const RATES = {
  300: [16, [1, 0, 0]],
  1200: [4, [0, 1, 0]],
  2400: [2, [1, 1, 0]],
  4800: [1, [0, 1, 1]],
  9600: [1, [0, 1, 1]],
};
const DATA_GROUPS = [1, 2, 3, 4, 6, 7, 8, 9];

export const bitsPerOctet = (rate) => (rate === 9600 ? 2 : 1);

/** The V.110 frames of a packet, or undefined if OsmoBTS would drop it. */
export function framesIn(block, rate) {
  const filler = 0xff >> bitsPerOctet(rate);
  if (block.length !== 160 || block.some((octet) => (octet & filler) !== filler)) return undefined;
  const bits = [];
  for (const octet of block) for (let i = 0; i < bitsPerOctet(rate); i++) bits.push((octet >> (7 - i)) & 1);
  const frames = [];
  for (let at = 0; at < bits.length; at += 80) {
    const group = (n) => bits.slice(at + 8 * n, at + 8 * n + 8);
    if (group(0).includes(1) || [5, ...DATA_GROUPS].some((n) => bits[at + 8 * n] === 0)) return undefined;
    frames.push({
      data: DATA_GROUPS.flatMap((n) => group(n).slice(1, 7)),
      status: DATA_GROUPS.map((n) => bits[at + 8 * n + 7]),
      e: group(5).slice(1),
    });
  }
  return frames;
}

function elementsOf(byte, [dataBits, parity, stopBits]) {
  const data = Array.from({ length: Number(dataBits) }, (_, i) => (byte >> i) & 1);
  const odd = data.reduce((a, b) => a ^ b);
  const check = { N: [], E: [odd], O: [odd ^ 1], M: [1], S: [0] }[parity];
  return [0, ...data, ...check, ...Array(Number(stopBits)).fill(1)];
}

/** Like OsmocomBB's, it passes no data unless its own status and the network's are ON. */
export class NaiveMobile {
  received = Buffer.alloc(0);
  /** Packets that were not aligned, and characters with a wrong parity or stop bit. */
  faults = [];
  networkOn = false;
  /** The status that it sends. Set it before the call for a mobile that is already ON. */
  on = false;
  /** Blocks from the call's connection to the terminal's DTR. */
  attachAfter = 15;
  /** The share of its radio bits that signalling damages. */
  noise = 0;

  private sending = [];
  private sent = 0;
  private heard = [];
  private blocksConnected = -Infinity;
  private seed = 907;

  constructor(
    readonly rate = 9600,
    readonly format = "8N1",
  ) {}

  /** All that was written has gone out. */
  get flushed() {
    return this.sent === this.sending.length;
  }

  write(bytes) {
    for (const byte of bytes)
      for (const bit of elementsOf(byte, this.format))
        this.sending.push(...Array(RATES[this.rate][0]).fill(bit));
  }

  connected() {
    this.blocksConnected = 0;
  }

  transmit() {
    if (this.blocksConnected++ === this.attachAfter) this.on = true;
    const radio = (bit) => (this.noise > 0 && this.random() < this.noise ? bit ^ 1 : bit);
    const next = () => (this.on && this.networkOn && !this.flushed ? this.sending[this.sent++] : 1);
    const bits = [];
    while (bits.length < 160 * bitsPerOctet(this.rate)) {
      bits.push(0, 0, 0, 0, 0, 0, 0, 0);
      for (let group = 1; group < 10; group++) {
        if (group === 5) bits.push(1, ...RATES[this.rate][1], ...[1, 1, 1, 1].map(radio));
        else bits.push(1, ...[next(), next(), next(), next(), next(), next(), this.on ? 0 : 1].map(radio));
      }
    }
    return Uint8Array.from({ length: 160 }, (_, i) =>
      this.rate === 9600 ? (bits[2 * i] << 7) | (bits[2 * i + 1] << 6) | 0x3f : (bits[i] << 7) | 0x7f,
    );
  }

  receive(block) {
    const frames = framesIn(block, this.rate);
    if (!frames) this.faults.push("a packet that the BTS would drop");
    for (const { data, status } of frames ?? []) {
      this.networkOn = !status.includes(1);
      if (this.networkOn && this.on) this.heard.push(...data);
    }
    this.readCharacters();
  }

  /** A UART that samples each element in its middle, and checks every stop bit of the format. */
  private readCharacters() {
    const [repeat] = RATES[this.rate];
    const { length } = elementsOf(0, this.format);
    for (;;) {
      const start = this.heard.indexOf(0);
      this.heard.splice(0, start < 0 ? Infinity : start);
      const last = (length - 1) * repeat + (repeat >> 1);
      if (this.heard.length <= last) return;
      const elements = Array.from({ length }, (_, i) => this.heard[i * repeat + (repeat >> 1)]);
      const byte = elements.slice(1, 1 + Number(this.format[0])).reduce((sum, bit, i) => sum | (bit << i), 0);
      if (String(elements) !== String(elementsOf(byte, this.format)))
        this.faults.push(`the character ${elements.join("")}`);
      this.received = Buffer.concat([this.received, Buffer.of(byte)]);
      this.heard.splice(0, last + 1);
    }
  }

  private random() {
    this.seed = (this.seed * 48271) % 0x7fffffff;
    return this.seed / 0x7fffffff;
  }
}
