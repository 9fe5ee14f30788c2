import { createSocket } from "node:dgram";
import { once } from "node:events";
import { setImmediate as turn, setTimeout as sleep } from "node:timers/promises";
import { describe, expect, test, vi } from "vitest";
import { PolledSocket } from "../../src/media/polled-socket.js";
import { RtpSocket } from "../../src/media/rtp-socket.js";
import { atEnd } from "../support/iwf.js";
import { until } from "../support/until.js";
import { nth } from "./packets.js";
import { openPair } from "./pair.js";

async function open(address) {
  const socket = createSocket(address.includes(":") ? "udp6" : "udp4");
  await once(socket.bind(0, address), "listening");
  atEnd(() => void socket.close());
  return Object.assign(socket, { endpoint: { address, port: socket.address().port } });
}

async function rig(address = "127.0.0.1") {
  const [ours, peer, other] = [await open(address), await open(address), await open(address)];
  const taken = [];
  const polled = new PolledSocket(ours, (datagram, { address, port }, at) =>
    taken.push({ octets: [...datagram], source: { address, port }, at }),
  );
  const read = () => polled.read(performance.now());
  const send = (from, octets) =>
    new Promise((sent) => from.send(Uint8Array.from(octets), ours.endpoint.port, address, sent));
  read();
  return { ours, peer, other, polled, taken, read, send };
}

describe.each(["127.0.0.1", "::1"])("a polled socket on %s", (address) => {
  test("holds datagrams until it is read, and gives each with its source", async () => {
    const { peer, other, taken, read, send } = await rig(address);
    const sent = Array.from({ length: 19 }, (_, i) => [i % 3 ? peer : other, Array(i).fill(i)]);
    for (const [from, octets] of sent) await send(from, octets);
    await sleep(100);
    expect(taken).toEqual([]);
    await until(() => (read(), taken.length === sent.length));
    expect(taken).toMatchObject(sent.map(([from, octets]) => ({ octets, source: from.endpoint })));
  });

  test("sends directly only to a place that it has heard from, and follows a move", async () => {
    const { ours, peer, other, polled, taken, read, send } = await rig(address);
    const throughNode = vi.spyOn(ours, "send");
    async function reaches(to, octet) {
      polled.send(Uint8Array.of(octet), to.endpoint);
      const [datagram, { port }] = await once(to, "message");
      expect([[...datagram], port]).toEqual([[octet], ours.endpoint.port]);
      return throughNode.mock.calls.length;
    }
    expect(await reaches(peer, 1)).toBe(1);
    await send(peer, [0]);
    await until(() => (read(), taken.length === 1));
    expect([await reaches(peer, 2), await reaches(other, 3)]).toEqual([1, 2]);
    await send(other, [0]);
    await until(() => (read(), taken.length === 2));
    expect([await reaches(peer, 4), await reaches(other, 5)]).toEqual([2, 2]);
  });
});

test("RFC 3550 A.8: a datagram has the time of its arrival, and not of its reading", async () => {
  const { peer, taken, read, send } = await rig();
  // Linux begins to stamp a moment after the first socket has asked for it.
  await sleep(100);
  const before = performance.now();
  await send(peer, [1]);
  const after = performance.now();
  await sleep(200);
  read();
  expect(taken[0].at).toBeGreaterThan(before - 3);
  expect(taken[0].at).toBeLessThan(after + 100);
});

test("a step of the system's clock costs one packet its time of arrival", async () => {
  const { peer, taken, read, send } = await rig();
  await sleep(100);
  const lateBy = [];
  // Ours is moved instead, which comes to the same.
  const now = performance.now.bind(performance);
  for (const stepMs of [60_000, 60_000, 120_000, 120_000]) {
    vi.spyOn(performance, "now").mockImplementation(() => now() + stepMs);
    read();
    await send(peer, [1]);
    const sentAt = performance.now();
    await sleep(200);
    read();
    lateBy.push(taken.at(-1).at - sentAt > 100);
  }
  vi.restoreAllMocks();
  expect(lateBy).toEqual([true, false, true, false]);
});

test("a datagram that does not fit is passed on empty, and not cut short", async () => {
  const { peer, taken, read, send } = await rig();
  for (const length of [2048, 2049, 5]) await send(peer, Array(length).fill(7));
  await until(() => (read(), taken.length === 3));
  expect(taken.map(({ octets }) => octets.length)).toEqual([2048, 0, 5]);
});

test("a flood is read as it comes, so that it pushes nothing out, and polling resumes after it", async () => {
  const { peer, polled, taken, send } = await rig();
  const start = performance.now();
  polled.read(start);
  for (let i = 0; i < 100; i++) await send(peer, [i]);
  polled.read(start + 20);
  for (let i = 100; i < 2000; i++) await Promise.all([send(peer, [i]), turn()]);
  await until(() => taken.length === 2000);
  expect(taken.every(({ octets }, i) => octets[0] === i % 256)).toBe(true);

  for (const ms of [40, 3000]) polled.read(start + ms);
  await send(peer, [0]);
  await sleep(50);
  expect(taken.length).toBe(2000);
});

test("a tap sees the RTP and RTCP of both directions, and nothing of a stranger", async () => {
  const [ours, peer, stranger] = [await openPair(), await openPair(), await open("127.0.0.1")];
  const socket = new RtpSocket(ours.rtp, { receive() {}, gap() {}, transmit() {} }, () => {}, ours.rtcp);
  const seen = new Set();
  socket.tap = (direction, packet, local, remote) =>
    seen.add(`${direction} ${local.port - ours.port} ${remote.port - peer.port}`);
  socket.connect({ address: "127.0.0.1", port: peer.port, codec: "PCMA", payloadType: 8 });
  for (const from of [stranger, peer.rtp]) from.send(nth(1), ours.port, "127.0.0.1");
  peer.rtcp.send(Buffer.from("80c9000100000001", "hex"), ours.port + 1, "127.0.0.1");
  await until(() => (socket.poll(performance.now()), seen.size >= 3 && socket.report().foreign === 1));
  socket.close();
  for (const each of [peer.rtp, peer.rtcp]) each.close();
  expect([...seen].sort()).toEqual(["in 0 0", "in 1 1", "out 0 0", "out 1 1"]);
});
