/** The tests of an exchange on simulated time, where a line's delay and the exchange's faults can be chosen. */

import { describe, expect, it } from "vitest";
import { decodeG711, encodeG711 } from "../../codecs/g711.js";
import { frameBits } from "../../codecs/nmt/code.js";
import { Exchange } from "../../src/core/nmt/mtx/exchange.js";
import { LineBench } from "../../src/sim/nmt/ss/line-bench.js";
import { Log } from "../../src/sim/nmt/ss/log.js";
import { BurstSender } from "../../src/sim/nmt/ss/port.js";
import { TestRun } from "../../src/sim/nmt/ss/test-run.js";
import { dsp, failures, library, procedureOf, settingsFor } from "./rig.js";

const [MOBILE, PRIORITY] = ["4888888", "4888881"];

/** Every call is answered at once. `change` sees each frame that the exchange would send, and may drop or repeat it. */
function run(name, { system = 900, delayBlocks = 1, change = (digits) => digits, ...served }) {
  const { subscribers = [MOBILE], category = "priority" } = served;
  const station = (name, first) => ({
    ...{ name, trafficArea: "61", area: 2, supervisory: 1 },
    channels: ["calling", "traffic"].map((use, n) => ({ number: first + n, use, power: 3, codec: "PCMA" })),
  });
  const setups = [];
  const exchange = new Exchange(
    {
      ...{ system, tariffs: [], lowPowerFrom: 50, stations: [station("hill", 11), station("dale", 21)] },
      subscribers: [
        ...subscribers.map((number) => ({ number, category: "ordinary" })),
        { number: PRIORITY, category },
      ],
    },
    dsp,
    (event) => event.type === "setup" && !event.fault && setups.push(event),
    0,
  );
  for (const channel of exchange.channels) {
    const next = channel.next.bind(channel);
    const waiting = [];
    channel.next = () => {
      if (waiting.length === 0) waiting.push(...[next()].flatMap((digits) => digits && change(digits)));
      return waiting.shift();
    };
  }
  const fixed = {
    call: () => exchange.command({ type: "page", connection: "in", subscriber: MOBILE }),
    hangUp: () => exchange.command({ type: "clear", connection: "in" }),
  };
  const lines = exchange.channels.map(({ settings, station }) => ({
    channel: settings.number,
    station: station.name,
  }));
  const log = new Log();
  const bench = new LineBench(dsp, { system, plays: "MS", lines, slackMs: 150, fixed }, log);
  const settings = settingsFor(system);
  settings.parameters.set("T2", 0);
  settings.withPriority = settings.parameters.with({ X6: 1 });
  const test = new TestRun(library.find(name), bench, log, settings);
  const delayed = lines.map(() => Array.from({ length: delayBlocks }, () => new Int16Array(160)));
  const [octets, samples] = [new Uint8Array(160), new Int16Array(160)];
  while (!test.done) {
    test.advance(bench.sentUntil + 20);
    bench.step();
    exchange.poll(bench.sentUntil);
    for (const { connection } of setups.splice(0)) exchange.command({ type: "answer", connection });
    exchange.channels.forEach(({ line }, n) => {
      delayed[n].push(bench.ends[n].output.slice());
      encodeG711("PCMA", delayed[n].shift(), octets);
      line.receive(octets, 0, 160);
      line.transmit(octets);
      decodeG711("PCMA", octets, samples);
      bench.ends[n].receive(samples, 160, bench.sentUntil);
    });
  }
  bench.close();
  return test.result();
}

// The data needs the rest of the gateway.
const names = library.shipped.flatMap(({ name, object }) =>
  object === "MTX" && name !== "mtx.B.data" ? [name] : [],
);

describe.each([
  [450, 0],
  [900, 10],
])("450-1 4.4: the exchange of NMT-%i, behind a delay of %i blocks", (system, delayBlocks) => {
  it.each(names)("passes %s", (name) => {
    const result = run(name, { system, delayBlocks });
    expect([result.verdict, ...failures(result)]).toEqual(["passed"]);
  });
});

const when = (pattern, replace) => ({
  change: (digits) => (pattern.test(digits) ? replace(digits) : digits),
});
const dropped = (pattern) => when(pattern, () => [undefined]);
const doubled = (pattern) => when(pattern, (digits) => [digits, digits]);

it("takes an answer that a stalled exchange has put into overdue audio", () => {
  const log = new Log();
  const bench = new LineBench(
    dsp,
    { system: 900, plays: "MS", lines: [{ channel: 11 }, { channel: 12 }], slackMs: 0 },
    log,
  );
  const test = new TestRun(procedureOf("WT 1 T 10b P 1 W 3b P 1 E 8"), bench, log, settingsFor());
  const peer = new BurstSender(dsp, "from-mtx", 0);
  peer.add(900, frameBits("60B5454888888000"));
  for (let sent = 0; !test.done;) {
    test.advance(bench.sentUntil + 20);
    bench.step();
    const isStalled = bench.sentUntil > 800 && bench.sentUntil < 1400;
    for (; !isStalled && sent < bench.sentUntil; sent += 20) {
      const block = new Int16Array(160);
      peer.transmit(block);
      bench.ends[0].receive(block, 160, bench.sentUntil);
    }
  }
  expect(failures(test.result())).toEqual([]);
});

describe("900-5 2.1.2.2: an exchange that misbehaves", () => {
  it.each([
    [
      "marks a channel with another's number",
      "mtx.marking",
      when(/^...3/, (d) => `60F${d.slice(3)}`),
      /N3=15/,
    ],
    [
      "asks another mobile for its identity",
      "mtx.A",
      when(/^...5..4/, (d) => d.replace("888", "881")),
      /X3=1 for 8/,
    ],
    ["says address complete for too long", "mtx.A", doubled(/666$/), /lasts T': 8, required 4/],
    ["starts no supervisory signal", "mtx.A", dropped(/^...F..F0003/), /in vain for frame 20\(A=3\)/],
    [
      "asks for the identity for too long",
      "mtx.A.silent",
      doubled(/^...5/),
      /at most T: 1\d, required at most 8/,
    ],
    ["serves a stranger", "mtx.A.stranger", { subscribers: ["5999991"] }, /not asked for a number: 2/],
    ["does not ring", "mtx.B", dropped(/999$/), /in vain for frame 5a\(L=9\)/],
    [
      "orders a channel that is not there",
      "mtx.B",
      when(/^...C..4.{6}0/, (d) => `${d.slice(0, 13)}063`),
      /channel 99 has no line/,
    ],
    ["leaves the old supervisory signal on", "mtx.C", dropped(/^...F..F000C/), /in vain for frame 20\(A=12/],
    ["does not confirm roaming", "mtx.D", dropped(/333$/), /in vain for 2 frames 5a\(L=3\)/],
    ["gives no priority", "mtx.priority", { category: "ordinary" }, /in vain for frame 2b/],
    ["queues in silence", "mtx.priority.queued", dropped(/^...C..4.*3F1$/), /in vain for frame 2c/],
    ["does not clear", "mtx.lost", dropped(/FFF$/), /in vain for frame 5a\(L=15\)/],
  ])("fails when it %s (%s)", (_, name, fault, expected) => {
    expect(failures(run(name, fault)).join("\n")).toMatch(expected);
  });
});
