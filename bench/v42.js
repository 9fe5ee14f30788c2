// V.42 throughput through two modems and a trunk that loses packets, on simulated time, saturated both ways.
import console from "node:console";
import { FORMAT_8N1 } from "../dist/codecs/character-format.js";
import { decodeG711, encodeG711 } from "../dist/codecs/g711.js";
import { compileDsp, createDsp } from "../dist/dsp/index.js";
import { createCircuit } from "../dist/src/core/circuit/circuit.js";
import { ModemLeg } from "../dist/src/core/legs/modem-leg.js";
import { AudioLine } from "../dist/src/sim/audio-line.js";
import { seededRandom } from "../dist/src/sim/line.js";

const [START_S, MEASURED_S] = [20, 600];
const MODEMS = [
  ["V.22bis", 2400],
  ["V.32", 9600],
  ["V.32bis", 14400],
];
const LOSSES = [0, 0.01, 0.02, 0.05];
const LINE = { delayMs: 60, snrDb: 35 };

const dsp = createDsp(await compileDsp());

function station(plan, seed) {
  const { fixed, mobile } = createCircuit(FORMAT_8N1);
  const lines = mobile.fromParty;
  lines.established = lines.sa = lines.sb = lines.x = lines.pausable = true;
  const leg = new ModemLeg({ ...plan, errorControl: true }, dsp, fixed, (event) => {
    if (event.type === "ended") throw new Error(event.cause.reason);
  });
  leg.start();
  const [octets, samples] = [new Uint8Array(160), new Int16Array(160)];
  const [source, check] = [seededRandom(seed), seededRandom(3 - seed)];
  const self = {
    leg,
    count: 0,
    transmit() {
      while (lines.free > 0) lines.write(Math.floor(256 * source()));
      for (; mobile.toParty.available > 0; self.count++)
        if (mobile.toParty.read() !== Math.floor(256 * check())) throw new Error("A character is wrong");
      leg.transmit(octets);
      decodeG711("PCMA", octets, samples);
      return samples;
    },
    receive(heard, count) {
      encodeG711("PCMA", heard, octets);
      leg.receive(octets, 0, count);
    },
    gap: (count) => leg.gap(count),
  };
  return self;
}

/** Characters a second in the slower direction. */
function measure(modulation, userRate, lossRate) {
  const ends = ["caller", "answerer"].map((role, i) => station({ modulation, userRate, role }, i + 1));
  const lines = [1, 2].map((seed) => new AudioLine({ ...LINE, lossRate, seed }));
  const run = (seconds) => {
    for (let tick = 0; tick < 50 * seconds; tick++)
      for (const i of [0, 1]) lines[i].deliver(ends[i].transmit(), ends[1 - i]);
  };
  run(START_S);
  for (const end of ends) end.count = 0;
  run(MEASURED_S);
  for (const { leg } of ends) leg.close();
  return Math.round(Math.min(...ends.map(({ count }) => count)) / MEASURED_S);
}

console.log(`V.42: characters a second, of random data, by the share of packets lost each way`);
const rows = MODEMS.map(([modulation, rate]) => [
  `${modulation} ${rate}`,
  Object.fromEntries(LOSSES.map((loss) => [`${100 * loss} %`, measure(modulation, rate, loss)])),
]);
console.table(Object.fromEntries(rows));
