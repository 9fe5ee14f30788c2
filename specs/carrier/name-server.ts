/** A name server on loopback, written from RFC 1035 and RFC 2782. It forwards nothing. */

import { atEnd } from "../support/iwf.js";
import { openUdp } from "../support/rtp-peer.js";

const TYPES = { A: 1, AAAA: 28, SRV: 33 };
const words = (...values) => Buffer.from(values.flatMap((value) => [value >> 8, value & 0xff]));
const labels = (name) =>
  Buffer.from(
    [...name.split(".").filter(Boolean), ""].map((l) => String.fromCharCode(l.length) + l).join(""),
  );

const DATA = {
  A: (address) => Buffer.from(address.split(".").map(Number)),
  // The only address that a test has.
  AAAA: () => words(0, 0, 0, 0, 0, 0, 0, 1),
  SRV: (priority, weight, port, target) => Buffer.concat([words(priority, weight, port), labels(target)]),
};

/** A test adds to `records`: `[name, "A", address]`, `[name, "AAAA"]`, `[name, "SRV", priority, weight, port, target]`, `[name, "SERVFAIL"]`. */
export async function openNameServer(records = []) {
  const socket = await openUdp();
  atEnd(() => void socket.close());
  socket.on("message", (query, source) => {
    const parts = [];
    let at = 12;
    for (; query[at] > 0; at += query[at] + 1)
      parts.push(query.toString("ascii", at + 1, at + 1 + query[at]));
    const named = records.filter(([name]) => name === parts.join(".").toLowerCase());
    const answers = named
      .filter(([, type]) => TYPES[type] === query.readUInt16BE(at + 1))
      .map(([, type, ...values]) => {
        const data = DATA[type](...values);
        return Buffer.concat([words(0xc00c, TYPES[type], 1, 0, 60, data.length), data]);
      });
    const code = named.some(([, type]) => type === "SERVFAIL") ? 2 : named.length > 0 ? 0 : 3;
    const header = words(query.readUInt16BE(0), 0x8580 | code, 1, answers.length, 0, 0);
    socket.send(Buffer.concat([header, query.subarray(12, at + 5), ...answers]), source.port, source.address);
  });
  return { address: `127.0.0.1:${socket.address().port}`, records };
}
