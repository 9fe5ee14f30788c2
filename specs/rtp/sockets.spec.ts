import { describe, expect, test } from "vitest";
import { PortAllocator } from "../../src/media/port-allocator.js";
import { RtpSocket } from "../../src/media/rtp-socket.js";
import { atEnd } from "../support/iwf.js";
import { reservePorts } from "../support/ports.js";
import { openUdp } from "../support/rtp-peer.js";
import { until } from "../support/until.js";
import { nth } from "./packets.js";
import { openPair } from "./pair.js";

async function openLeg(latch) {
  const [ours, signalled, nat, late] = [
    await openPair(),
    await openPair(),
    await openPair(),
    await openPair(),
  ];
  const labels = [];
  const stage = { receive: (octets, start) => labels.push(octets[start]), gap() {}, transmit() {} };
  const socket = new RtpSocket(ours.rtp, stage, (error) => labels.push(error), ours.rtcp);
  socket.connect({ address: "127.0.0.1", port: signalled.port, codec: "PCMA", payloadType: 8, latch });
  const peers = { signalled, nat, late };
  atEnd(() => {
    socket.close();
    for (const { rtp, rtcp } of Object.values(peers)) [rtp, rtcp].forEach((each) => each.close());
  });
  return {
    labels,
    /** Gives how many of the datagrams came from a foreign source. */
    async send(...datagrams) {
      for (const [from, datagram] of datagrams) peers[from].rtp.send(datagram, ours.port, "127.0.0.1");
      const read = ({ received, ignored, foreign }) => received + ignored + foreign;
      await until(() => read(socket.report()) === datagrams.length);
      return socket.report().foreign;
    },
    destination: () =>
      new Promise((resolve) => {
        for (const [name, { rtp }] of Object.entries(peers)) rtp.once("message", () => resolve(name));
        socket.poll(performance.now());
      }),
  };
}

describe("the source of RTP", () => {
  test("another port of the peer's address is refused, even before the peer has sent", async () => {
    const leg = await openLeg(false);
    expect(await leg.send(["nat", nth(1)], ["signalled", nth(2)], ["nat", nth(3)])).toBe(2);
    expect([leg.labels, await leg.destination()]).toEqual([[2], "signalled"]);
  });

  test("a latch closes on the first packet of the call's media, and on nothing else", async () => {
    const leg = await openLeg(true);
    const junk = [Buffer.of(0x23), nth(9, { type: 0 })].map((datagram) => ["late", datagram]);
    expect(
      await leg.send(...junk, ["nat", nth(1)], ["late", nth(7)], ["signalled", nth(8)], ["nat", nth(2)]),
    ).toBe(2);
    expect([leg.labels, await leg.destination()]).toEqual([[1, 2], "nat"]);
  });
});

test("RFC 3550 11: ports go in pairs, past a pair that is half taken, and never out of the range", async () => {
  const { first, release } = await reservePorts();
  const taken = await openUdp(first + 1);
  const allocator = new PortAllocator({ address: "127.0.0.1", ports: { first, last: first + 4 } });
  const sockets = [await allocator.bind(), await allocator.bind()].flatMap(({ rtp, rtcp }) => [rtp, rtcp]);
  await expect(allocator.bind()).rejects.toThrow("No RTP port is free");
  sockets.push(await openUdp(first));
  expect(sockets.map((socket) => socket && socket.address().port - first)).toEqual([2, 3, 4, undefined, 0]);
  for (const socket of [taken, ...sockets]) socket?.close();
  release();
});

test("a port is found behind a long run that another node holds", async () => {
  const address = "127.77.0.1";
  const taken = await Promise.all(Array.from({ length: 1100 }, (_, i) => openUdp(20000 + 2 * i, address)));
  atEnd(() => taken.forEach((socket) => socket.close()));
  const { rtp, rtcp } = await new PortAllocator({ address, ports: { first: 20000, last: 29999 } }).bind();
  expect(rtp.address().port).toBeGreaterThanOrEqual(22200);
  for (const socket of [rtp, rtcp]) socket.close();
});
