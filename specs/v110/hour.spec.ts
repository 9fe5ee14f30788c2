import { describe, expect, it } from "vitest";
import { FORMAT_8N1 } from "../../codecs/character-format.js";
import { createCircuit } from "../../src/core/circuit/circuit.js";
import { TransparentLeg } from "../../src/core/legs/transparent-leg.js";
import { RtpStream } from "../../src/core/rtp/stream.js";
import { TransparentMobile } from "../../src/sim/mobile.js";
import { seededRandom } from "../support/random.js";
import { packet } from "../rtp/packets.js";
import { path } from "./jitter.js";

const HOUR_MS = 3_600_000;
/** OsmoBTS's default. A packet that is not in it at its turn is lost, and so is one that finds it full. */
const BTS_BUFFER_BLOCKS = 5;
const BTS_ROOM_BLOCKS = 10;

/** Keeps one direction saturated with a seeded stream, and counts what comes out right. */
function traffic(seed, from, to) {
  const [source, check] = [seededRandom(seed), seededRandom(seed)];
  const counts = { sent: 0, right: 0, wrong: 0 };
  from.pausable = from.established = from.sa = from.sb = from.x = true;
  const step = (sending) => {
    for (; sending && from.length < 100; counts.sent++) from.write(Math.floor(256 * source()));
    while (to.length > 0) counts[to.read() === Math.floor(256 * check()) ? "right" : "wrong"]++;
  };
  return { counts, step };
}

function simulate(ppm, { steered }) {
  const [gateway, handset] = [createCircuit(FORMAT_8N1), createCircuit(FORMAT_8N1)];
  const uplink = traffic(1, handset.fixed.fromParty, gateway.fixed.toParty);
  const downlink = traffic(2, gateway.fixed.fromParty, handset.fixed.toParty);
  const [up, down] = [path(3), path(4)];
  let now = 0;

  const leg = new TransparentLeg(9600, gateway.mobile, () => undefined);
  const stream = new RtpStream(
    leg,
    (datagram) => down.send(Buffer.from(datagram), now),
    120,
    { ssrc: 1, sequence: 65000, timestamp: 0 },
    0,
  );
  const mobile = new TransparentMobile(9600, handset.mobile);
  leg.start();
  mobile.start();

  const buffer = new Map();
  const ones = new Uint8Array(160).fill(0xff);
  for (let block = 0; now < HOUR_MS + 2000; now += 4) {
    for (const { datagram, at } of up.arrived(now)) {
      // Without steering, the gateway sees the uplink as if it kept the gateway's own time.
      stream.datagram(datagram, steered ? at : at * (1 + ppm / 1e6));
    }
    stream.poll(now);
    for (const { datagram } of down.arrived(now)) {
      const turn = datagram.readUInt32BE(4) / 160 + BTS_BUFFER_BLOCKS;
      if (turn >= block && turn <= block + BTS_ROOM_BLOCKS) buffer.set(turn, datagram.subarray(12));
    }
    for (; (20 * block) / (1 + ppm / 1e6) <= now; block++) {
      uplink.step(now < HOUR_MS);
      downlink.step(now < HOUR_MS);
      mobile.receive(buffer.get(block) ?? ones, 0, 160);
      buffer.delete(block);
      const datagram = packet({
        label: 0,
        type: 120,
        sequence: block,
        timestamp: 2 ** 32 - 8e6 + 160 * block,
      });
      mobile.transmit(datagram.subarray(12));
      up.send(datagram, (20 * block) / (1 + ppm / 1e6));
    }
    if (!steered && downlink.counts.wrong > 0) break;
  }
  return { uplink: uplink.counts, downlink: downlink.counts };
}

describe("an hour at 9600 bit/s with 60 ms of jitter, saturated both ways", () => {
  it.each([100, -100])("loses no byte with the network's clock at %i ppm", (ppm) => {
    for (const counts of Object.values(simulate(ppm, { steered: true }))) {
      expect(counts).toEqual({ sent: counts.sent, right: counts.sent, wrong: 0 });
      expect(counts.sent).toBeGreaterThan(960 * 3597);
    }
  });

  it("would lose bytes if the downlink did not follow that clock", () => {
    expect(simulate(100, { steered: false }).downlink.wrong).toBeGreaterThan(0);
  });
});
