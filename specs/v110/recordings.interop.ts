import { readdirSync, readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { FORMAT_8N1 } from "../../codecs/character-format.js";
import { createCircuit } from "../../src/core/circuit/circuit.js";
import { createStreamLeg } from "../../src/core/pipeline/stream-leg.js";
import { ChannelRecogniser } from "../../src/core/v110/recogniser.js";
import { nonTransparent } from "../isdn/network.js";
import { knownUplink, scenario, SCENARIOS, uplinkOf } from "../osmocom/scenarios.js";
import { iwf } from "../support/iwf.js";
import { datagramsIn } from "../support/recording-files.js";
import { sharedData } from "../support/shared.js";

const blocksOf = (datagrams) =>
  datagrams
    .filter(({ payload }) => payload.length === 172)
    .map(({ t, payload }) => ({ t, block: payload.subarray(12) }));

/** The last octet of the Channel Type that the MSC assigned (GSM 08.08 3.2.2.11). */
const CHANNELS = {
  "10": [9600, false],
  "11": [4800, false],
  "12": [2400, false],
  "13": [1200, false],
  "14": [300, false],
  "50": [9600, true],
  "51": [4800, true],
};
const INDEX = readFileSync(sharedData("osmocom/INDEX.md"), "utf8");
const assignedTo = (name) => CHANNELS[new RegExp(`\\| ${name} \\|[^|]*\\| 02..(..)`).exec(INDEX)[1]];

/** What is found from each packet on, within 200 ms and at any time after. */
function findings(blocks) {
  const all = new Set();
  for (let start = 0; start + 10 <= blocks.length; start += 7) {
    const recogniser = new ChannelRecogniser();
    blocks.slice(start, start === 0 ? undefined : start + 10).forEach(({ block }, i) => {
      recogniser.receive(block, 0, 160);
      if (i >= 9 || recogniser.found) all.add(JSON.stringify(recogniser.found));
    });
  }
  return [...all].map((found) => found && JSON.parse(found));
}

describe("recognising the recorded channels in 200 ms", () => {
  const recorded = SCENARIOS.filter((each) => each.pcap && uplinkOf(each).length > 1);

  it("takes every capture that has an uplink", () => {
    const pcaps = readdirSync(sharedData("osmocom"), { recursive: true }).filter((file) =>
      file.endsWith(".pcap"),
    );
    const others = pcaps.filter((file) => !recorded.some(({ name }) => `${name}.pcap` === file));
    expect(others).toEqual(["traps/bts-14400-framing.pcap", "traps/mt-no-rtp-connect.pcap"]);
  });

  it.each(recorded)("$name", (call) => {
    const [userRate, nonTransparent] = assignedTo(call.name);
    expect(findings(blocksOf(uplinkOf(call)))).toEqual([{ userRate, nonTransparent }]);
  });

  it("traps/bts-14400-framing", () => {
    const datagrams = datagramsIn(readFileSync(sharedData("osmocom/traps/bts-14400-framing.pcap")));
    expect(findings(blocksOf(datagrams))).toEqual([{ userRate: 14400, nonTransparent: true }]);
  });
});

/** Plays the uplink to a leg that starts when the recorded call connected. */
function replay(call, plan, synchronous = false) {
  const { mobile: end } = createCircuit(FORMAT_8N1, synchronous);
  const connectedAt = call.mncc.find(({ type }) => type.startsWith("SETUP_COMPL")).t;
  const ended = [];
  const received = [];
  let now;
  const leg = createStreamLeg(plan, end, undefined, (event) => {
    if (event.type === "ended") ended.push({ ...event.cause, after: now - connectedAt });
  });
  let started = false;
  for (const { t, block } of blocksOf(uplinkOf(call))) {
    now = t;
    if (t >= connectedAt && !started) leg.start();
    started = t >= connectedAt;
    leg.receive(block, 0, 160);
    leg.transmit(new Uint8Array(160));
    while (end.fromParty.length > 0) received.push(end.fromParty.read());
  }
  return { ended, received: Buffer.from(received) };
}

describe("a recorded channel that contradicts its bearer", () => {
  it.each([
    [
      "mo-bc-v23-gets-2400",
      { kind: "transparent", userRate: "1200/75" },
      /at 1200\/75 bit.* transparent .* 2400/,
    ],
    [
      "mt-rtp-connect-too-early",
      { kind: "transparent", userRate: 9600 },
      /at 9600 bit.* transparent .* 2400/,
    ],
    ["mo-nt-preferred-app-picks-nt", nonTransparent(9600).plan, /is non-transparent.* a transparent .* 9600/],
  ])("%s ends with cause 88 in about a second", (name, plan, reason) => {
    const { ended, received } = replay(scenario(`traps/${name}`), plan);
    expect([ended, received.length]).toMatchObject([
      [{ value: 88, reason: expect.stringMatching(reason) }],
      0,
    ]);
    expect(ended[0].after).toBeLessThan(1.2);
  });
});

describe("calls/mo-udi-t-9600-sync-echo", () => {
  const call = scenario("calls/mo-udi-t-9600-sync-echo");

  it("gives a host the packed bits", () => {
    const { ended, received } = replay(call, { kind: "transparent", userRate: 9600 }, true);
    expect([ended, received.includes(knownUplink(call))]).toEqual([[], true]);
  });

  it("is written by iwf decode", async () => {
    const { code, stdout, stderr } = await iwf("decode", call.pcap, "--signal", "csd", "--bearer", "71,1,0");
    expect([code, stdout.includes(knownUplink(call))]).toEqual([0, true]);
    expect(stderr).toContain("transparent, 9600 bit/s synchronous");
  });
});
