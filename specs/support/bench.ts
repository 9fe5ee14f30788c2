/** `iwf run` between an MSC peer and TCP hosts. All of it ends with the test file. */

import { expect } from "vitest";
import { runGateway, writeConfig } from "./iwf.js";
import { MscPeer } from "./msc-peer.js";
import { randomOctets } from "./random.js";
import { openHost } from "./tcp-host.js";
import { until } from "./until.js";

/**
 * Each of the `hosts` has a number, so that concurrent calls can tell their connections apart. `route` is
 * spread over their routes, `msc` has the options of the peer, and the other keys go into the configuration.
 */
export async function openBench({ hosts: count = 1, route, routes = [], msc: mscOptions, ...config } = {}) {
  const hosts = [];
  for (let i = 0; i < count; i++) {
    const host = await openHost((socket) => host.serve?.(socket));
    hosts.push(Object.assign(host, { called: String(7000 + i) }));
  }
  const written = await writeConfig({
    routes: [...hosts.map(({ called, to }) => ({ called, to, ...route })), ...routes],
    ...config,
  });
  const bench = {
    ...written,
    msc: new MscPeer(written.mncc, mscOptions),
    gateway: await runGateway(written),
    /** A host that no call has used. */
    nextHost: () => hosts.shift(),
    /** Dials such a host with the options of `MscPeer.dial`, and waits for the connection. */
    async callHost({ serve, ...options } = {}) {
      const host = Object.assign(bench.nextHost(), { serve });
      const call = await bench.msc.dial(host.called, options);
      return { call, mobile: call.mobile, host: await host.connection() };
    },
  };
  await bench.gateway.healthy();
  return bench;
}

/** The same bytes for the same seed, with as many bits as a character of `format` has. */
export const testData = (length, seed = 1, format = "8N1") =>
  Buffer.from(randomOctets(length, seed, 2 ** Number(format[0]) - 1));

/** Sends about `seconds` of data both ways at once in a call of `callHost`, and waits for as much to arrive. */
export async function exchange({ mobile, host }, seconds = 1) {
  const length = Math.ceil((seconds * mobile.rate) / 10);
  const [up, down] = [1, 2].map((seed) => testData(length, seed, mobile.format));
  const [atHost, atMobile] = [host.received.length, mobile.received.length];
  mobile.write(up);
  host.socket.write(down);
  await until(
    () => host.received.length >= atHost + length && mobile.received.length >= atMobile + length,
    () =>
      `${length} bytes each way: the host has ${host.received.length}, the mobile ${mobile.received.length}`,
  );
  return { up, down };
}

/** Gives a TCP connection, as from `openHost`, the shape of a terminal. */
export const terminalOf = (connection) => ({
  write: (octets) => connection.socket.write(octets),
  get received() {
    return connection.received;
  },
});

/** Sends `length` bytes both ways at once between two terminals, and expects just those to arrive. */
export async function expectDataBothWays(a, b, length = 600) {
  const [ab, ba] = [3, 4].map((seed) => testData(length, seed));
  const [atA, atB] = [a.received.length, b.received.length];
  a.write(ab);
  b.write(ba);
  await until(
    () => a.received.length >= atA + length && b.received.length >= atB + length,
    () => `${length} bytes each way: there are ${a.received.length - atA} and ${b.received.length - atB}`,
  );
  expect([a.received.subarray(atA), b.received.subarray(atB)]).toEqual([ba, ab]);
}
