/** recvmmsg and sendto, on one piece of memory that all the sockets of a thread share. */

import { SocketAddress } from "node:net";
import koffi from "koffi";
import type { Endpoint } from "../core/call/party.js";

/** Datagrams that one call reads. */
export const BATCH = 8;
/** The 32-bit words of a `sockaddr_in6`. A `sockaddr_in` fills the first two. */
export const NAME_WORDS = 7;

const AF_INET = 2;
const SOL_SOCKET = 1;
const SO_TIMESTAMP = 29;
const MSG_TRUNC = 0x20;
const MSG_DONTWAIT = 0x40;

/** More than any packet that a stream would take, with its header at its longest. */
const DATAGRAM_OCTETS = 2048;
/** The words of a `struct mmsghdr`. */
const HEADER = { words: 16, name: 0, nameLength: 2, iov: 4, iovLength: 6, control: 8, controlLength: 10 };
const [FLAGS_WORD, LENGTH_WORD] = [12, 14];
/** What a header points to, in words: an `iovec`, a name, a `cmsghdr` with a `timeval`, and the datagram. */
const SLOT = { iov: 0, name: 4, control: 12, seconds: 16, microseconds: 18, datagram: 20 };
const SLOT_WORDS = SLOT.datagram + DATAGRAM_OCTETS / 4;
const CONTROL_OCTETS = 4 * (SLOT.datagram - SLOT.control);

const slotAt = (slot: number): number => BATCH * HEADER.words + slot * SLOT_WORDS;
/** The slot after those for reading is for sending. */
const OUT = slotAt(BATCH);

const memory = new ArrayBuffer(4 * slotAt(BATCH + 1));
const words = new Int32Array(memory);
const octets = new Uint8Array(memory);
// A number crosses to C faster than an array does.
const base = Number(koffi.address(memory));
/** The structures here are those of little-endian 64-bit Linux, with glibc or musl. A tagged address fits no number. */
export const CALLS_AVAILABLE = ["x64", "arm64"].includes(process.arch) && Number.isSafeInteger(base);
const [outName, outDatagram] = [base + 4 * (OUT + SLOT.name), base + 4 * (OUT + SLOT.datagram)];

const libc = koffi.load(null);
const recvmmsg: (fd: number, headers: number, count: number, flags: number, timeout: 0) => number = libc.func(
  "int recvmmsg(int, uintptr_t, unsigned int, int, uintptr_t)",
);
const sendto: (fd: number, data: number, length: number, flags: number, to: number, size: number) => number =
  libc.func("int sendto(int, uintptr_t, size_t, int, uintptr_t, unsigned int)");
const setsockopt: (fd: number, level: number, option: number, value: Int32Array, size: number) => number =
  libc.func("int setsockopt(int, int, int, const void *, unsigned int)");

/** The last view of each slot's datagram, since a stream's packets all have one length. */
const views = Array.from({ length: BATCH }, () => octets.subarray(0, 0));

function point(word: number, to: number): void {
  new DataView(memory).setBigUint64(4 * word, BigInt(base + 4 * to), true);
}

/** The kernel overwrites the two lengths. */
function prepare(slot: number): void {
  words[slot * HEADER.words + HEADER.nameLength] = 4 * NAME_WORDS;
  words[slot * HEADER.words + HEADER.controlLength] = CONTROL_OCTETS;
}

for (let slot = 0; slot < BATCH; slot++) {
  const [header, at] = [slot * HEADER.words, slotAt(slot)];
  point(header + HEADER.name, at + SLOT.name);
  point(header + HEADER.iov, at + SLOT.iov);
  point(header + HEADER.control, at + SLOT.control);
  point(at + SLOT.iov, at + SLOT.datagram);
  words[header + HEADER.iovLength] = 1;
  words[at + SLOT.iov + 2] = DATAGRAM_OCTETS;
  prepare(slot);
}

/** Has the kernel note when each datagram arrives. False if it will not. */
export function stampArrivals(fd: number): boolean {
  return setsockopt(fd, SOL_SOCKET, SO_TIMESTAMP, Int32Array.of(1), 4) === 0;
}

/** Reads what has arrived into the slots from 0, and gives their number. */
export function readBatch(fd: number): number {
  const count = recvmmsg(fd, base, BATCH, MSG_DONTWAIT, 0);
  for (let slot = 0; slot < count; slot++) prepare(slot);
  return Math.max(count, 0);
}

/** Empty if the datagram did not fit. */
export function datagramIn(slot: number): Uint8Array {
  const header = slot * HEADER.words;
  const length = words[header + FLAGS_WORD]! & MSG_TRUNC ? 0 : words[header + LENGTH_WORD]!;
  const at = 4 * (slotAt(slot) + SLOT.datagram);
  if (views[slot]!.length !== length) views[slot] = octets.subarray(at, at + length);
  return views[slot]!;
}

/** In milliseconds of Unix time. */
export function arrivalIn(slot: number): number {
  const at = slotAt(slot);
  return 1000 * (words[at + SLOT.seconds]! >>> 0) + words[at + SLOT.microseconds]! / 1000;
}

const wordsOf = (first: number): number => ((first & 0xffff) === AF_INET ? 2 : NAME_WORDS);

/** Copies the datagram's source to `name`, and says whether that changed it. */
export function takeSource(slot: number, name: Int32Array): boolean {
  const at = slotAt(slot) + SLOT.name;
  let changed = false;
  for (let i = wordsOf(words[at]!) - 1; i >= 0; i--) {
    changed ||= name[i] !== words[at + i];
    name[i] = words[at + i]!;
  }
  return changed;
}

/** The datagram's source, written as Node writes it. */
export function sourceIn(slot: number): Endpoint {
  const name = Buffer.from(memory, 4 * (slotAt(slot) + SLOT.name), 4 * NAME_WORDS);
  const port = name.readUInt16BE(2);
  if (name.readUInt16LE(0) === AF_INET) return { address: name.subarray(4, 8).join("."), port };
  const groups = name.toString("hex", 8, 24).replace(/.{4}(?!$)/g, "$&:");
  return { address: new SocketAddress({ address: groups, family: "ipv6" }).address, port };
}

/** Sends to a name from `takeSource`. A failure is a lost packet. */
export function sendDatagram(fd: number, datagram: Uint8Array, name: Int32Array): void {
  for (let i = wordsOf(name[0]!) - 1; i >= 0; i--) words[OUT + SLOT.name + i] = name[i]!;
  octets.set(datagram, 4 * (OUT + SLOT.datagram));
  sendto(fd, outDatagram, datagram.length, MSG_DONTWAIT, outName, 4 * NAME_WORDS);
}
