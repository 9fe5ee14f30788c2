import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { decodeMncc } from "../../codecs/mncc/index.js";
import { SeqpacketSocket } from "../../src/signalling/mncc/seqpacket.js";
import { Bts } from "../../src/sim/bts.js";
import { SimulatedMsc } from "../../src/sim/msc.js";
import { atEnd, scratchFolder } from "../support/iwf.js";
import { readMncc } from "../support/mncc-octets.js";
import { framesIn, NaiveMobile } from "../support/naive-mobile.js";
import { seededRandom } from "../support/random.js";
import { openUdp, readRtpOctets } from "../support/rtp-peer.js";
import { until } from "../support/until.js";
import { messageOf, scenario, uplinkOf } from "./scenarios.js";

/** Plays the recorded app to the simulated MSC, and gives what came back. */
async function playApp(recording) {
  const path = join(scratchFolder(), "mncc");
  const msc = new SimulatedMsc(path);
  const app = SeqpacketSocket.connect(path);
  const socket = await openUdp();
  atEnd(() => void [app, msc, socket].forEach((each) => each.close()));
  const [heard, uplink] = [[], []];
  app.onMessage = (datagram) => heard.push(readMncc(datagram));
  socket.on("message", (payload) => uplink.push({ payload }));
  await msc.attached(10_000);

  const { bearer, called } = decodeMncc(messageOf(recording, "SETUP_IND", true).octets);
  const call = await msc.dial({ bearer, called, halfRate: recording.rtp?.half_rate_channel });
  let count = 0;
  for (const { type, fromMsc, octets: recorded } of recording.mncc) {
    if (type === "DISC_IND") {
      await until(() => uplink.length > 100);
      call.hangUp();
    }
    if (fromMsc) {
      count++;
      await until(() => heard.length >= count, type);
      continue;
    }
    const octets = Buffer.from(recorded);
    octets.writeUInt32LE(heard[1].callref, 4);
    if (type === "RTP_CONNECT") octets.writeUInt16BE(socket.address().port, 10);
    app.send(octets);
  }
  await call.ended;
  return { heard, uplink };
}

/** What a gateway can see of a stream's form. */
function formOf([first, ...rest], rate) {
  const packets = rest.map(({ payload }) => readRtpOctets(payload));
  const distinct = (pick) => [...new Set(packets.slice(1).flatMap((packet, i) => pick(packet, packets[i])))];
  return {
    first: first.payload,
    heads: distinct((packet) => `${packet.firstOctet} ${packet.marker} ${packet.payloadType}`),
    sequenceSteps: distinct((packet, before) => (packet.sequence - before.sequence) & 0xffff),
    timestampSteps: distinct((packet, before) => (packet.timestamp - before.timestamp) >>> 0),
    ssrcs: distinct(({ ssrc }) => ssrc).length,
    e: distinct(({ payload }) => framesIn(payload, rate).map(({ e }) => e.slice(0, 3).join(""))),
  };
}

describe.concurrent("the simulated MSC answers the recorded app as OsmoMSC did", () => {
  test.each([
    "calls/mo-udi-t-9600",
    "calls/mo-udi-t-4800-halfrate",
    "calls/mo-audio-v22-1200",
    "traps/mo-alert-before-rtp-create",
    "traps/mo-reject",
  ])("%s", async (name) => {
    const recording = scenario(name);
    const { heard, uplink } = await playApp(recording);
    const [hello, ...real] = recording.mncc.filter(({ fromMsc }) => fromMsc);
    expect(heard[0].octets).toEqual(hello.octets);
    // The radio channel requirement changes nothing in OsmoMSC, and our bearer has no place for it.
    const gist = ({ type, octets, bearer, cause, payloadType, sdp }) => ({
      ...{ type, length: octets.length, cause, payloadType, bearer: bearer && { ...bearer, radio: 0 } },
      media: sdp.match(/^a=(rtpmap|ptime).*/gm),
    });
    expect(heard.slice(1).map(gist)).toEqual(real.map(({ octets }) => gist(readMncc(octets))));
    if (!recording.rtp) return;
    expect(formOf(uplink, recording.rtp.user_rate)).toEqual(
      formOf(uplinkOf(recording), recording.rtp.user_rate),
    );
  });
});

test.each(["calls/mo-udi-t-9600", "calls/mo-udi-t-4800-halfrate"])(
  "the simulated BTS spaces its packets as in %s",
  (name) => {
    const recording = scenario(name);
    const { user_rate, intermediate_rate_kbit: intermediate, half_rate_channel: halfRate } = recording.rtp;
    const mobile = new NaiveMobile(user_rate);
    const times = [];
    let now = 0;
    const bts = new Bts(
      { transmit: (block) => block.set(mobile.transmit()) },
      () => times.push(now),
      { intermediate, halfRate, random: seededRandom(1) },
      now,
    );
    while (now < 3000) now = bts.poll(now);

    /** A short and a long interval, clear of the recording's outliers. */
    const spacing = ([, ...ms]) => {
      const intervals = ms
        .slice(1)
        .map((time, i) => time - ms[i])
        .sort((a, b) => a - b);
      return [0.25, 0.85].map((share) => intervals[Math.floor(share * intervals.length)]);
    };
    const real = spacing(uplinkOf(recording).map(({ t }) => 1000 * t));
    spacing(times).forEach((ms, i) => expect(Math.abs(ms - real[i])).toBeLessThan(halfRate ? 2 : 1));
  },
);
