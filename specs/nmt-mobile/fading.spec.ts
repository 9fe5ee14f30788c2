/** The exchange against the simulated mobile on a bad radio path. `NMT_SEEDS=n` tries more cases. */

import { describe, expect, test } from "vitest";
import { FORMAT_8N1 } from "../../codecs/character-format.js";
import { createCircuit } from "../../src/core/circuit/circuit.js";
import { DmsLeg } from "../../src/core/legs/dms-leg.js";
import { ModemLeg } from "../../src/core/legs/modem-leg.js";
import { OctetPort } from "../../src/core/legs/octet-port.js";
import { seededRandom } from "../../src/sim/line.js";
import { DmsHandset } from "../../src/sim/nmt/mobile-data.js";
import { dsp } from "./rig.js";
import { modemTerminal } from "../support/modem-terminal.js";
import { randomOctets } from "../support/random.js";
import { Cell } from "./cell.js";

const cases = Array.from({ length: Number(process.env.NMT_SEEDS ?? 1) }, (_, n) => n + 1).flatMap((seed) =>
  [450, 900].map((system) => ({ system, seed, delayBlocks: (3 * seed) % 11 })),
);
const V22BIS = { modulation: "V.22bis", userRate: 2400, errorControl: true };

/** What call control does for a call to a modem. Gives the two terminals. */
function callModem(cell) {
  const [mobile] = cell.mobiles;
  const handset = (mobile.handset = new DmsHandset(dsp, { role: "initiator", characterBits: 8 }));
  mobile.dial("4930");
  mobile.offHook();
  cell.until(() => cell.has("setup"));
  const { connection } = cell.take("setup");
  const circuit = createCircuit(FORMAT_8N1);
  const listener = (event) => expect(event).not.toMatchObject({ type: "ended" });
  const dms = new DmsLeg({ role: "responder", characterBits: 8 }, dsp, circuit.mobile, listener);
  const modem = new ModemLeg({ ...V22BIS, role: "caller" }, dsp, circuit.fixed, listener);
  cell.exchange.attach(connection, dms);
  cell.exchange.command({ type: "answer", connection });
  for (const leg of [dms, modem]) leg.start();

  const [far, port, block] = [
    modemTerminal("answerer", V22BIS),
    new OctetPort(handset.user),
    new Uint8Array(160),
  ];
  const near = { received: Buffer.alloc(0), write: (octets) => port.write(octets) };
  cell.parts.push(() => {
    modem.transmit(block);
    far.receive(block);
    modem.receive(far.transmit(), 0, 160);
    near.received = Buffer.concat([near.received, block.subarray(0, port.read(block))]);
  });
  return { near, far };
}

describe.each(cases)("NMT-$system, seed $seed, $delayBlocks blocks of delay", (options) => {
  test("900-5 Annex A: DMS and a V.22bis modem lose no byte in fading, switches there and back and power changes", () => {
    const cell = new Cell(options);
    const { radio, mobiles } = cell;
    const { near, far } = callModem(cell);
    const length = 1500;
    const [up, down] = [0, 1].map((n) => Buffer.from(randomOctets(length, 2 * options.seed + n)));
    const counts = () => [near.received.length, far.received.length];
    near.write(up);
    far.write(down);
    cell.until(() => Math.min(...counts()) > 0);

    radio.fading = 50;
    radio.setLevel("hill", 10);
    cell.within(20_000);
    for (const [from, to, channel] of [
      ["hill", "dale", 12],
      ["dale", "hill", 2],
    ]) {
      radio.setLevel(from, 10);
      radio.setLevel(to, 54);
      cell.until(() => mobiles[0].channel === channel && mobiles[0].power < 3 && mobiles[0].microphoneOpen);
    }
    expect(Math.max(...counts())).toBeLessThan(length);
    cell.until(() => Math.min(...counts()) >= length, 120_000);
    cell.within(1000);
    expect([far.received, near.received, cell.take("ended")]).toEqual([up, down, undefined]);
  });

  test("4.7.2.1: at the edge of coverage a call may fail, but dials no wrong number and leaves no channel busy", () => {
    const cell = new Cell(options);
    const [mobile] = cell.mobiles;
    const random = seededRandom(options.seed);
    let right = 0;
    for (const dbuv of [20, 12, 8, 5, 2]) {
      const number = Array.from({ length: 10 }, () => Math.floor(10 * random())).join("");
      cell.radio.fading = [3, 10, 50, 90][Math.floor(4 * random())];
      cell.radio.setLevel("hill", dbuv);
      mobile.dial(number);
      mobile.offHook();
      cell.within(40_000, () => cell.has("setup") || mobile.malfunction);
      const setup = cell.take("setup");
      if (setup && !setup.fault) {
        expect(setup.called).toBe(number);
        right++;
      }
      if (setup) cell.exchange.command({ type: "clear", connection: setup.connection });
      mobile.onHook();
      cell.radio.setLevel("hill", 40);
      cell.until(() => mobile.lamps.service && cell.exchange.channels[1].free);
      cell.events.length = 0;
    }
    expect(right).toBeGreaterThan(0);
  });

  test("4.4.1.1: mobiles that seize the same channel at once are all served", () => {
    const cell = new Cell({ ...options, mobiles: 2, uses: ["calling", "traffic", "traffic"] });
    for (const [n, mobile] of cell.mobiles.entries()) {
      mobile.dial(`10${n}`);
      mobile.offHook();
    }
    cell.until(() => cell.mobiles.every(({ state }) => state === "conversation"));
    const setups = [cell.take("setup"), cell.take("setup")].map(
      ({ calling, called }) => `${calling} ${called}`,
    );
    expect(setups.sort()).toEqual(["6909260 100", "6909261 101"]);
  });

  test("900-5 3.10.2: no push button is lost from a series that outlasts the station's first limit", () => {
    const cell = new Cell(options);
    const [mobile] = cell.mobiles;
    mobile.dial("1");
    mobile.offHook();
    cell.until(() => cell.has("setup"));
    let keys = "";
    const { connection } = cell.take("setup");
    const silent = { useCodec() {}, gap() {}, receive() {}, transmit: (block) => block.fill(0xd5) };
    cell.exchange.attach(connection, { ...silent, key: (key) => (keys += key) });
    cell.exchange.command({ type: "answer", connection });
    cell.within(3000);
    const pressed = "0123456789*#ABCD".repeat(3);
    mobile.dial(pressed);
    mobile.mft();
    cell.within(17_000);
    expect([keys, mobile.microphoneOpen]).toEqual([pressed, true]);
  });

  test("4.5: a call whose mobile has gone is cleared by the second alarm", () => {
    const cell = new Cell(options);
    callModem(cell);
    cell.until(() => cell.mobiles[0].microphoneOpen);
    cell.within(2000);
    cell.radio.setLevel("hill", -20);
    cell.until(() => cell.has("ended"), 15_000);
    expect(cell.take("ended").cause.value).toBe(41);
    cell.until(() => cell.exchange.channels[1].free, 5000);
  });
});
