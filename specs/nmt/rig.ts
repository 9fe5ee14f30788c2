/** The exchange on simulated time, with a modem at the far end of each line that sends what the test spells out. */

import { expect } from "vitest";
import { decodeG711, encodeG711 } from "../../codecs/g711.js";
import { frameBits } from "../../codecs/nmt/code.js";
import { compileDsp, createDsp } from "../../dsp/index.js";
import { FfskReceiver } from "../../src/core/nmt/ffsk/receiver.js";
import { FfskTransmitter } from "../../src/core/nmt/ffsk/transmitter.js";
import { Exchange } from "../../src/core/nmt/mtx/exchange.js";

const dsp = createDsp(await compileDsp());
const NOWHERE = { address: "127.0.0.1", port: 9 };

/** Z X1..X6 of the subscribers, as they are sent. */
export const [ORDINARY, PRIORITY, COIN_BOX, STRANGER] = ["69A9265", "6111111", "6222222", "7333333"];

/** The marking of channel 2. */
export const FREE = "6023610000000000";

function station(name, trafficArea, channels) {
  const line = { power: 3, codec: "PCMA", listen: NOWHERE, peer: NOWHERE };
  return {
    ...{ name, trafficArea, supervisory: 2 },
    channels: Object.entries(channels).map(([number, use]) => ({ ...line, number: Number(number), use })),
  };
}

class FarEnd {
  /** The digits of the frames that came since the last `forget`. */
  heard = [];
  /** The last block that came. */
  audio = new Int16Array(160);
  /** Adds to the block that is sent. */
  speak = undefined;
  unplugged = false;
  queue = [];

  private receiver = new FfskReceiver(dsp, { frame: ({ digits }) => this.heard.push(digits) });
  private transmitter = new FfskTransmitter(dsp, () => this.queue.shift(), -11);

  constructor(private line) {}

  /** Twelve digits are a shortened frame, and nothing is a frame's time of rubbish. */
  send(digits, times = 1) {
    const bits = digits
      ? frameBits(digits.padEnd(16, "0")).subarray(0, digits.length === 12 ? 26 + 108 : 166)
      : new Uint8Array(166);
    for (let i = 0; i < times; i++) this.queue.push(bits);
  }

  forget() {
    this.heard.length = 0;
  }

  step() {
    const [samples, octets] = [new Int16Array(160), new Uint8Array(160)];
    this.speak?.(samples);
    this.transmitter.transmit(samples);
    encodeG711("PCMA", samples, octets);
    if (!this.unplugged) this.line.receive(octets, 0, 160);
    this.line.transmit(octets);
    decodeG711("PCMA", octets, this.audio);
    this.receiver.receive(this.audio, 160);
  }
}

/** By default: calling channel 1 and traffic channel 2 in traffic area 61, and channels 11 and 12 in area 62. */
export function openRig({
  hill = { 1: "calling", 2: "traffic" },
  mute = [],
  unplugged = [],
  ...settings
} = {}) {
  const events = [];
  const exchange = new Exchange(
    {
      system: 450,
      stations: [station("hill", "61", hill), station("dale", "62", { 11: "calling", 12: "traffic" })],
      subscribers: [
        { number: "6909265", password: "076", category: "ordinary" },
        { number: "6111111", category: "priority" },
        { number: "6222222", category: "coin-box" },
      ],
      tariffs: [{ called: "0*", class: "20" }],
      lowPowerFrom: 50,
      ...settings,
    },
    dsp,
    (event) => events.push(event),
    0,
  );
  const line = Object.fromEntries(
    exchange.channels.map((each) => [each.settings.number, new FarEnd(each.line)]),
  );
  for (const number of unplugged) line[number].unplugged = true;
  let now = 0;
  const rig = {
    ...{ exchange, events, line },
    run(ms) {
      for (const end = now + ms; now < end; now += 20) {
        exchange.poll(now);
        for (const far of Object.values(line)) far.step();
      }
    },
    until(probe, limitMs = 10_000) {
      for (let waited = 0; !probe() && waited < limitMs; waited += 20) rig.run(20);
      expect(probe(), String(probe)).toBeTruthy();
      return probe();
    },
    /** Runs until a frame that matches has come on the line, and forgets those up to it. */
    hears(number, pattern, limitMs?) {
      const { heard } = line[number];
      const matches = (digits) => new RegExp(`^${pattern}$`).test(digits);
      for (let waited = 0; !heard.some(matches) && waited < (limitMs ?? 10_000); waited += 20) rig.run(20);
      expect(heard).toContainEqual(expect.stringMatching(`^${pattern}$`));
      heard.splice(0, heard.findIndex(matches) + 1);
    },
    event: (type, limitMs?) => rig.until(() => events.find((event) => event.type === type), limitMs),
    of: (type) => events.filter((event) => event.type === type),
    /** Scheme A up to the order to send digits, on channel 2. */
    seize(mobile = ORDINARY, prefix = "1", password = "A76") {
      line[2].send(`602${prefix}${mobile}00${password}`, 2);
      rig.hears(2, `602561${mobile}000`);
      line[2].send(`602${prefix}${mobile}00${password}`, 4);
    },
    /** `keys` are values of S(n). */
    sendDigits(keys, mobile = ORDINARY) {
      [...keys].forEach((key, i) => line[2].send(`6027${mobile}${i % 2 ? "FF" : "00"}${key.repeat(3)}`, 2));
    },
    /** A whole call from a mobile, up to the speech condition. */
    call({ mobile = ORDINARY, prefix = "1", keys = "A12" } = {}) {
      rig.seize(mobile, prefix);
      rig.hears(2, `602661${mobile}333`);
      rig.sendDigits(keys, mobile);
      line[2].send("0000000000000000", 2);
      const { connection } = rig.event("setup");
      const path = { heard: [], keys: [], octet: 0xd5 };
      exchange.attach(connection, {
        useCodec: () => undefined,
        gap: () => undefined,
        key: (key) => path.keys.push(key),
        receive: (octets, start) => path.heard.push(octets[start]),
        transmit: (block) => block.fill(path.octet),
      });
      rig.hears(2, "602F61F0003CCCCC");
      return { connection, path };
    },
  };
  rig.run(200);
  for (const channel of exchange.channels) {
    const { number } = channel.settings;
    if (!mute.includes(number)) line[number].send(`${channel.numberAt(3)}9F00E00000000`);
  }
  rig.run(400);
  return rig;
}
