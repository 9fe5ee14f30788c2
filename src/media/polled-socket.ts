/**
 * A UDP socket that is read on the tick that needs its data, instead of waking the thread for each packet.
 *
 * Node still owns the socket, and does the work until the first `read`, during a flood, and wherever the
 * system calls cannot be made directly. It also sends to every place that has not sent to us, and the
 * mutation test relies on that to keep a mutant's address from being reached.
 */

import type { Socket } from "node:dgram";
import type { Endpoint } from "../core/call/party.js";
import { sameEndpoint } from "../core/rtp/peer.js";
import {
  arrivalIn,
  BATCH,
  CALLS_AVAILABLE,
  datagramIn,
  NAME_WORDS,
  readBatch,
  sendDatagram,
  sourceIn,
  stampArrivals,
  takeSource,
} from "./datagram-calls.js";

/** A second of packets. UDP sends queue only when the interface is jammed, and late audio is no use. */
const MAX_QUEUED_SENDS = 50;
/** What one `read` takes at most. The kernel holds about as many. */
const MAX_READ = 256;
/** More datagrams than a batch and one for each of these are no stream, and could overflow the socket between ticks. */
const FLOOD_SPACING_MS = 5;
const FLOOD_HOLD_MS = 2000;
/** `Date.now` is cut to the millisecond. A larger difference is a step of the system's clock. */
const CLOCK_STEP_MS = 2;

export type DatagramSink = (datagram: Uint8Array, source: Endpoint, arrivedAt: number) => void;

interface Handle {
  readonly fd: number;
  recvStart(): number;
  recvStop(): number;
}

/** Node has no public way to a UDP socket's descriptor, nor to pause it. */
function handleOf(socket: Socket): Handle | undefined {
  const key = Object.getOwnPropertySymbols(socket).find(({ description }) => description === "state symbol");
  const state = key && (Reflect.get(socket, key) as { handle?: Partial<Handle> } | undefined);
  const { fd = -1, recvStart, recvStop } = state?.handle ?? {};
  return CALLS_AVAILABLE && fd >= 0 && recvStart && recvStop ? (state!.handle as Handle) : undefined;
}

/** The system's clock when ours read 0. The kernel stamps packets with it, and it may be set while ours runs on. */
let originMs = performance.timeOrigin;

function checkOrigin(): void {
  const [before, unix, after] = [performance.now(), Date.now(), performance.now()];
  const origin = unix + 0.5 - before;
  if (after - before < 0.5 && Math.abs(origin - originMs) > CLOCK_STEP_MS) originMs = origin;
}

export function sendThroughNode(socket: Socket, datagram: Uint8Array, to: Endpoint): void {
  // The send completes later, so it gets a copy from Node's pool.
  if (socket.getSendQueueCount() < MAX_QUEUED_SENDS) socket.send(Buffer.from(datagram), to.port, to.address);
}

export class PolledSocket {
  private handle: Handle | undefined;
  private readonly fd: number;
  private polled = false;
  private readAt = performance.now();
  private floodUntil = 0;
  /** Datagrams since the last `read`. */
  private count = 0;
  private source: Endpoint | undefined;
  private readonly sourceName = new Int32Array(NAME_WORDS);
  /** A destination that has sent to us, and so has a name in the kernel's own form. */
  private known: Endpoint | undefined;
  private readonly knownName = new Int32Array(NAME_WORDS);

  /** `take` gets a datagram that is reused. */
  constructor(
    private readonly socket: Socket,
    private readonly take: DatagramSink,
  ) {
    const handle = handleOf(socket);
    this.handle = handle && stampArrivals(handle.fd) ? handle : undefined;
    this.fd = handle?.fd ?? -1;
    socket.on("message", (datagram, source) => {
      this.count++;
      take(datagram, source, performance.now());
    });
  }

  /** Passes on what has arrived. From the first call on, it has to be called for every block. */
  read(now: number): void {
    const { handle } = this;
    if (!handle || now === this.readAt) return;
    if (this.polled || now >= this.floodUntil) this.drain(now);
    if (this.count > BATCH + (now - this.readAt) / FLOOD_SPACING_MS) this.floodUntil = now + FLOOD_HOLD_MS;
    this.count = 0;
    this.readAt = now;
    if (this.polled === now >= this.floodUntil) return;
    this.polled = !this.polled;
    if (this.polled) handle.recvStop();
    else handle.recvStart();
  }

  send(datagram: Uint8Array, to: Endpoint): void {
    if (to !== this.known && sameEndpoint(to, this.source)) {
      this.known = to;
      this.knownName.set(this.sourceName);
    }
    if (to === this.known && this.handle) sendDatagram(this.fd, datagram, this.knownName);
    else sendThroughNode(this.socket, datagram, to);
  }

  /** The socket is about to be closed, and its descriptor may then be another's. */
  release(): void {
    this.handle = undefined;
  }

  private drain(now: number): void {
    for (let count = BATCH, total = 0; count === BATCH && total < MAX_READ; total += count) {
      count = readBatch(this.fd);
      this.count += count;
      for (let slot = 0; slot < count; slot++) {
        if (takeSource(slot, this.sourceName)) this.source = sourceIn(slot);
        const at = arrivalIn(slot) - originMs;
        const plausible = at > this.readAt - CLOCK_STEP_MS && (at <= now || at <= performance.now());
        if (!plausible) checkOrigin();
        this.take(datagramIn(slot), this.source!, plausible ? at : now);
      }
    }
  }
}
