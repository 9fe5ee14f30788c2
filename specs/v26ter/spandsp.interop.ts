// V.27ter at 2400 bit/s has the carrier, the modulation rate and Table 1 of V.26ter, with another scrambler, start-up
// and roll-off. So each modem is given the data that makes it put the other's bits on the line.
import koffi from "koffi";
import { describe, expect, it } from "vitest";
import { AudioLine } from "../../src/sim/audio-line.js";
import { Bits, randomBits, ROLES, withoutIdle } from "../v22/link.js";
import { against, listen } from "./calls.js";
import { burstsIn, descramble, lineOf, Script } from "./signals.js";

const library = koffi.load("libspandsp.so.2");
const POINTER = "void *";
const GetBit = koffi.pointer(koffi.proto("int", [POINTER]));
const PutBit = koffi.pointer(koffi.proto("void", [POINTER, "int"]));
const txInit = library.func("v27ter_tx_init", POINTER, [POINTER, "int", "int", GetBit, POINTER]);
const rxInit = library.func("v27ter_rx_init", POINTER, [POINTER, "int", PutBit, POINTER]);
const tx = library.func("v27ter_tx", "int", [POINTER, "int16_t *", "int"]);
const rx = library.func("v27ter_rx", "int", [POINTER, "int16_t *", "int"]);
const txFree = library.func("v27ter_tx_free", "int", [POINTER]);
const rxFree = library.func("v27ter_rx_free", "int", [POINTER]);

/** Its training, and then `data`. */
function spandspSends(data) {
  const bits = new Bits();
  bits.write(data);
  const getBit = koffi.register(() => bits.getBits(1), GetBit);
  const state = txInit(null, 2400, 0, getBit, null);
  const samples = new Int16Array(160 * Math.ceil(data.length / 48 + 65));
  tx(state, samples, samples.length);
  txFree(state);
  koffi.unregister(getBit);
  return samples;
}

function spandspReads(samples) {
  let bits = "";
  const putBit = koffi.register((_, bit) => (bits += bit >= 0 ? bit : ""), PutBit);
  const state = rxInit(null, 2400, putBit, null);
  rx(state, samples, samples.length);
  rxFree(state);
  koffi.unregister(putBit);
  return bits;
}

const lastBurst = (samples) => burstsIn(samples).at(-1);

// The tests below would pass with any table that the modem and the tests' signals agree on.
it("V.26ter Table 1: spandsp's V.27ter codes dibits as the tests' signals do", () => {
  const data = randomBits(300);
  const line = lineOf(2400, lastBurst(spandspSends(data)).turns);
  const plain = [...line.slice(7)].map((bit, i) => bit ^ line[i + 1] ^ line[i]).join("");
  // Its scrambler also inverts a bit now and then, to break up repetitions. Another table would spoil half.
  const wrong = [...plain].map((_, at) => [...data].filter((bit, i) => bit !== plain[at + i]).length);
  expect(Math.min(...wrong)).toBeLessThan(5);
});

describe.each(ROLES)("the %s's signal", (role) => {
  const data = randomBits(4800);

  // spandsp's receiver works out the data that its transmitter must be given.
  it.each([{}, { offsetHz: 7, clockPpm: 100, snrDb: 15, law: "PCMA" }])(
    "V.26ter 2.1, 2.5: from spandsp's V.27ter transmitter, our listener reads it over %j",
    (line) => {
      const script = new Script(role).synchronize(2400).steady(2400, "0", 100).steady(2400, "1", 100);
      script.scrambled(2400, data).steady(2400, "1", 400);
      const training = lastBurst(spandspSends("")).turns;
      const forged = new Script(role).silence(50).unscrambled(2400, lineOf(2400, training + script.turns));
      const { bits } = listen(role, spandspSends(spandspReads(forged.samples())), line);
      expect(bits.substr(bits.indexOf("0"), data.length)).toBe(data);
    },
  );

  it("V.26ter 2.1, 2.5: from our transmitter, spandsp's V.27ter receiver reads it", () => {
    const far =
      role === "caller"
        ? new Script("answerer")
            .pattern(7)
            .silence(420)
            .tone(500)
            .silence(75)
            .training(2400, 100)
            .silence(1500)
        : new Script("caller").until(5740).pattern(3).until(8200).steady(2400, "1", 700).silence(25);
    far.synchronize(2400).steady(2400, "0", 300).steady(2400, "1", 4000);
    // A first call shows what the scrambler holds when it takes its first bit.
    const probe = lastBurst(against(role, far, {}, "0").sent);
    const before = lineOf(2400, probe.turns);
    const first = 23 + descramble(role, before).lastIndexOf("0");
    const v27ter = lineOf(2400, lastBurst(spandspSends(data)).turns);
    const { sent } = against(role, far, {}, descramble(role, before.slice(first - 23, first) + v27ter));
    const heard = sent.slice(0, Math.round(8 * (probe.from + (first + v27ter.length) / 2.4)));
    heard.fill(0, 0, Math.round(8 * (probe.from + first / 2.4)));
    expect(withoutIdle(spandspReads(new AudioLine({ law: "PCMA" }).pass(heard)))).toBe(data);
  });
});
