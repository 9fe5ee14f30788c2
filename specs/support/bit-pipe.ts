/** Two ends of V.42 on a synchronous line with no modem in it, on simulated time. */

import { FORMAT_8N1 } from "../../codecs/character-format.js";
import { createCircuit } from "../../src/core/circuit/circuit.js";
import { PlainPath } from "../../src/core/modem/plain-path.js";
import { V42Path } from "../../src/core/modem/v42-path.js";
import { seededRandom } from "./random.js";

/** One end's user: it writes as fast as there is room, and keeps what arrives. */
export function userOf({ fromParty, toParty }) {
  fromParty.established = fromParty.sa = fromParty.sb = fromParty.x = fromParty.pausable = true;
  const user = {
    queue: [],
    received: [],
    reading: true,
    lines: fromParty,
    write: (symbols) => void (user.queue = [...user.queue, ...symbols]),
    step() {
      for (const symbol of user.queue.splice(0, fromParty.free)) fromParty.write(symbol);
      while (user.reading && toParty.available > 0) user.received.push(toParty.read());
    },
  };
  return user;
}

/** A path of ours with its user. With `plain` it is a modem that has no V.42. */
export function station(role, { rate = 2400, format = FORMAT_8N1, plain = false, ...settings } = {}) {
  const circuit = createCircuit(format);
  const line = { transmitRate: rate, receiveRate: rate, synchronous: true };
  const events = [];
  const all = { srej: true, fcs32: true, compression: true, ...settings };
  const path = plain
    ? new PlainPath(line, role, circuit.fixed)
    : new V42Path(line, role, all, circuit.fixed, (event) => events.push(event));
  const user = userOf(circuit.mobile);
  return Object.assign(user, {
    path,
    circuit,
    events,
    log: () => events.map(({ text }) => text).join("\n"),
    ended: () => events.find(({ type }) => type === "ended"),
    getBits: (count) => path.getBits(count),
    putBits: (bits, count) => path.putBits(bits, count),
    tick: (up) => (user.step(), path.step(up)),
  });
}

const WORD = 24;

/** Each end has `getBits`, `putBits` and `tick`. `burst` is the chance that a block of 20 ms is noise. */
export function bitPipe(a, b, { rate = 2400, delayMs = 20, ber = 0, burst = 0, seed = 1 } = {}) {
  const random = seededRandom(seed);
  const untilError = () => (pipe.ber > 0 ? Math.floor(-Math.log(1 - random()) / pipe.ber) : Infinity);
  const ways = [
    { from: a, to: b, blocks: [] },
    { from: b, to: a, blocks: [] },
  ];
  const carry = (way) => {
    const noise = random() < pipe.burst || pipe.deaf === way.to;
    let next = untilError();
    const block = Array.from({ length: rate / 50 / WORD }, () => {
      let word = way.from.getBits(WORD);
      for (; next < WORD; next += 1 + untilError()) word ^= 1 << next;
      next -= WORD;
      return noise ? Math.floor(random() * 2 ** WORD) : word;
    });
    if (way.blocks.push(block) <= delayMs / 20) return;
    for (const word of way.blocks.shift()) way.to.putBits(word, WORD);
  };
  const pipe = {
    ber,
    burst,
    /** This end hears only noise. */
    deaf: undefined,
    /** While false the modems retrain, and no bit passes. */
    up: true,
    /** Runs until `done`, or for that long. Gives the seconds that passed. */
    run(seconds, done = () => false) {
      let ticks = 0;
      for (; ticks < 50 * seconds && !done(); ticks++) {
        for (const way of ways) {
          if (pipe.up) carry(way);
          else way.blocks = [];
          way.from.tick(pipe.up);
        }
      }
      return ticks / 50;
    },
  };
  return pipe;
}

/** Text that compresses about as well as prose. */
export function prose(length, seed = 1) {
  const random = seededRandom(seed);
  const words = "the meter reads 0417 kWh at dawn and a valve on line two is open since\r\n".split(" ");
  let text = "";
  while (text.length < length) text += `${words[Math.floor(random() * words.length)]} `;
  return [...Buffer.from(text.slice(0, length))];
}
