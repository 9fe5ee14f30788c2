/** Plays a recorded MSC to the gateway. */

import { setTimeout as sleep } from "node:timers/promises";
import { sdpFor } from "../support/mncc-octets.js";
import { until } from "../support/until.js";
import { uplinkOf } from "./scenarios.js";

/** A recorded message of the MSC, with the reference, numbers and RTP port of this call. */
export function adapted({ type, octets: recorded }, call, called) {
  const octets = Buffer.from(recorded);
  const { port } = call.socket.address();
  octets.writeUInt32LE(call.callref, 4);
  if (type === "SETUP_IND") {
    octets.write(`${called}\0`, 120);
    octets.write(`${call.calling}\0`, 172);
    octets.write(`${sdpFor(port)}\0`, 850);
  }
  if (type === "RTP_CREATE") {
    octets.writeUInt16BE(port, 10);
    octets.write(`${sdpFor(port)}\0`, 144);
  }
  return octets;
}

/** What the real MSC had heard from the app before it sent each of these. */
const AWAITS = { RTP_CREATE: "RTP_CREATE", SETUP_COMPL_IND: "SETUP_RSP", REL_CNF: "REL_REQ" };

/**
 * Plays the MSC's side with the recorded intervals. The clock stands still while the gateway is awaited.
 * It gives up on the rest when the gateway clears the call.
 */
export async function replay(msc, recording, call, called) {
  if (!called) await call.message("SETUP_REQ");
  const messages = recording.mncc.filter(({ fromMsc, type }) => fromMsc && type !== "HELLO");
  // An app that connected too early got RTP before RTP_CREATE.
  const created = messages.find(({ type }) => type === "RTP_CREATE")?.t ?? 0;
  const packets = recording.pcap ? uplinkOf(recording).filter(({ t }) => t > created) : [];
  const events = [...messages, ...packets].sort((a, b) => a.t - b.t);
  let zero = performance.now() - 1000 * events[0].t;
  for (const event of events) {
    const early = zero + 1000 * event.t - performance.now();
    if (early > 0) await sleep(early);
    const awaited = event.payload ? "RTP_CONNECT" : AWAITS[event.type];
    const cleared = () => call.types.includes("DISC_REQ");
    if (awaited) await until(() => call.types.includes(awaited) || cleared(), awaited);
    if (cleared()) return;
    zero = Math.max(zero, performance.now() - 1000 * event.t - 20);
    if (event.payload) {
      call.remotePort ??= (await call.message("RTP_CONNECT")).port;
      call.socket.send(event.payload, call.remotePort, "127.0.0.1");
    } else msc.send(adapted(event, call, called));
  }
}
