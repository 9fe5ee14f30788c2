import { describe, expect, it } from "vitest";
import { FORMAT_8N1 } from "../../codecs/character-format.js";
import { createCircuit } from "../../src/core/circuit/circuit.js";
import { TransparentLeg } from "../../src/core/legs/transparent-leg.js";
import { RtpStream } from "../../src/core/rtp/stream.js";
import { BitPacker } from "../../src/core/synchronous/bit-packer.js";
import { ElasticReader } from "../../src/core/synchronous/elastic-reader.js";
import { packet } from "../rtp/packets.js";
import { seededRandom } from "../support/random.js";
import { path } from "../v110/jitter.js";
import { checker, NicMobile, stream } from "./nic-mobile.js";

const HOUR_MS = 3_600_000;
/** The GSM network's clock against the gateway's own. */
const NETWORK = 1 + 30e-6;
/** OsmoBTS's default buffer. */
const BTS_BUFFER_BLOCKS = 5;

/** The far modem's clock is `ppm` from the network's, and the mobile's terminal takes its clock from what it receives. */
function simulate(rate, ppm, nic, { ms = HOUR_MS, loseEvery = Infinity } = {}) {
  const circuit = createCircuit(FORMAT_8N1, true);
  const lines = circuit.fixed.fromParty;
  lines.established = lines.sa = lines.sb = lines.x = true;
  const [packer, reader] = [new BitPacker(lines), new ElasticReader(circuit.fixed.toParty, rate)];
  const [far, downlink, uplink] = [stream(11), checker(11), checker(12)];
  const mobile = Object.assign(new NicMobile(rate, stream(12), downlink.take, nic), { ppm });
  const [up, down, random] = [path(3), path(4), seededRandom(5)];

  let now = 0;
  const leg = new TransparentLeg(rate, circuit.mobile, () => undefined, nic);
  const identity = { ssrc: 1, sequence: 0, timestamp: 0 };
  const rtp = new RtpStream(leg, (datagram) => down.send(Buffer.from(datagram), now), 120, identity, 0);
  leg.start();

  const buffer = new Map();
  let [block, farBlock, farArrival, owed] = [0, 75, 1500, 0];
  for (; now < ms && downlink.wrong === 0; now += 20) {
    for (const { datagram, at } of up.arrived(now)) rtp.datagram(datagram, at);
    rtp.poll(now);
    for (const { datagram } of down.arrived(now))
      buffer.set(datagram.readUInt32BE(4) / 160 + BTS_BUFFER_BLOCKS, datagram.subarray(12));

    for (; (20 * block) / NETWORK <= now; block++) {
      if (block >= BTS_BUFFER_BLOCKS) mobile.receive(buffer.get(block));
      buffer.delete(block);
      const datagram = packet({ label: 0, type: 120, sequence: block, timestamp: 160 * block });
      mobile.transmit(datagram.subarray(12));
      if ((block + 1) % loseEvery > 0) up.send(datagram, (20 * block) / NETWORK);
      // Our modem, on a trunk that has the network's clock.
      for (owed += (rate / 50) * (1 + reader.clockPpm / 1e6); owed >= 24; owed -= 24)
        for (let i = 0, bits = reader.getBits(24); i < 24; i++) uplink.take((bits >> i) & 1);
    }
    while (farArrival <= now) {
      for (let left = rate / 50; left > 0; left -= 24) {
        let bits = 0;
        for (let i = 0; i < 24; i++) bits |= far() << i;
        packer.putBits(bits, 24);
      }
      farArrival = (20 * ++farBlock) / NETWORK / (1 + ppm / 1e6) + 60 * random();
    }
  }
  return { downlink, uplink, mobile, report: leg.report(), readerSlips: reader.slips };
}

describe("09.07 9.2.3.5: a synchronous hour with 60 ms of jitter on both sides", { timeout: 120_000 }, () => {
  it.each([
    [9600, 100],
    [9600, -100],
  ])("has no bit slip at %i bit/s with the far clock at %i ppm", (rate, ppm) => {
    const { downlink, uplink, mobile, report, readerSlips } = simulate(rate, ppm, true);
    expect([downlink.wrong, uplink.wrong, readerSlips, mobile.faults]).toEqual([0, 0, 0, 0]);
    expect(Math.min(downlink.right, uplink.right)).toBeGreaterThan(3597 * rate);
    expect(report).toMatchObject({ bitSlips: 0, uplinkPauses: 0, nicUnread: 0, nicSyncLosses: 0 });

    // The limit: 10000 bits, less those that make up an even number of frames.
    const { compensated } = mobile;
    const closest = Math.min(...compensated.slice(1).map((frame, i) => frame - compensated[i]));
    expect(closest * (rate / 200)).toBe(9984);
  });

  it.each([100, -100])("slips at %i ppm with NIC turned off, and says so", (ppm) => {
    const { downlink, report } = simulate(9600, ppm, false);
    expect(downlink.wrong).toBeGreaterThan(0);
    expect(report.bitSlips).toBeGreaterThan(0);
  });
});

describe("the elastic store behind RTP", () => {
  it("outlasts the wait for a lost packet, while a slow clock has lowered it", () => {
    const { uplink, readerSlips } = simulate(1200, -100, true, { ms: 600_000, loseEvery: 97 });
    expect([uplink.wrong > 0, readerSlips]).toEqual([true, 0]);
  });
});
