import { createHash } from "node:crypto";
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { onTestFinished } from "vitest";

/**
 * Relays UDP on loopback between the server on `port` and one client, and loses a share of it each way.
 * It closes with the test.
 *
 * A datagram's fate is drawn from the seed, its `identity` and how often that identity was seen. With the
 * default that is its place in its direction. An identity that does not depend on arrival order, such as
 * `sipIdentity`, gives the same losses however the processes are scheduled.
 */
export async function startLossyProxy({ port, loss, seed = 1, identity = () => "" }) {
  const socket = createSocket("udp4");
  socket.bind(0, "127.0.0.1");
  await once(socket, "listening");
  onTestFinished(() => void socket.close());

  const counts = { toServer: { passed: 0, lost: 0 }, toClient: { passed: 0, lost: 0 } };
  /** Every datagram offered, lost or not. */
  const log = [];
  const seen = new Map();
  let client;
  socket.on("message", (data, source) => {
    const direction = source.port === port ? "toClient" : "toServer";
    if (direction === "toServer") client = source.port;
    const key = `${seed} ${direction} ${identity(data)}`;
    seen.set(key, (seen.get(key) ?? 0) + 1);
    const draw =
      createHash("sha256")
        .update(`${key} ${seen.get(key)}`)
        .digest()
        .readUInt32BE() /
      2 ** 32;
    const lost = draw < loss || client === undefined;
    counts[direction][lost ? "lost" : "passed"]++;
    log.push({ direction, data, lost });
    if (!lost) socket.send(data, direction === "toServer" ? port : client, "127.0.0.1");
  });
  return { port: socket.address().port, counts, log };
}

/** A SIP message's method or status, CSeq and the numbers of its parties. Give each call its own numbers. */
export function sipIdentity(data) {
  const parts = [/^(?:SIP\/2\.0 )?(\w+)/, /^CSeq: *(.*)/m, /^From:.*sip:([^@]*)/m, /^To:.*sip:([^@]*)/m];
  return parts.map((part) => part.exec(data.toString("latin1"))?.[1]).join(" ");
}
