import { expect, it } from "vitest";
import { PushButtons } from "../../src/core/legs/push-buttons.js";
import { rtpOctets } from "../support/rtp-peer.js";

function sent(buttons, blocks) {
  return Array.from({ length: blocks }, (_, n) => {
    const samples = new Int16Array(160);
    buttons.transmit(samples);
    const packet = rtpOctets({ payloadType: 8, sequence: n, timestamp: 160 * n, ssrc: 1 }, Buffer.alloc(160));
    return { samples, hex: Buffer.from(buttons.amend(packet)).toString("hex") };
  });
}

it("RFC 4733 2.5.1: an event keeps its timestamp, grows, and ends three times", () => {
  const buttons = Object.assign(new PushButtons(), { payloadType: 101 });
  for (const key of "#5") buttons.press(key);
  const packets = sent(buttons, 11).map(({ hex }) =>
    hex.length === 32 ? hex.replace("00000001", " ") : "audio",
  );
  expect([packets[0], packets[1], ...packets.slice(4)]).toEqual([
    "80e5000000000000 0b0a00a0",
    "8065000100000000 0b0a0140",
    ...[4, 5, 6].map((n) => `8065000${n}00000000 0b8a0320`),
    ...["audio", "audio", "audio"],
    "80e5000a00000640 050a00a0",
  ]);
});

it("Q.23: without events, a key is its two tones for 100 ms", () => {
  const buttons = new PushButtons();
  buttons.press("8");
  const samples = sent(buttons, 10).flatMap((block) => [...block.samples]);
  const level = (hz) => {
    const sum = (wave) => samples.reduce((total, x, i) => total + x * wave((2 * Math.PI * hz * i) / 8000), 0);
    return Math.hypot(sum(Math.sin), sum(Math.cos)) / 400;
  };
  const loud = [697, 770, 852, 941, 1209, 1336, 1477, 1633].filter((hz) => level(hz) > 5000);
  expect([loud, samples.findLastIndex((sample) => sample !== 0)]).toEqual([[852, 1336], 799]);
});
