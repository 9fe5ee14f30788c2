import fc from "fast-check";
import { BLOCK_OCTETS } from "../../src/core/rtp/block.js";

export const ERASURE = "erasure";

export const hex = (octets) => Buffer.from(octets).toString("hex");

/** A receiver, and what it passed on: frames in hex, and erasures. */
export function listen(channel) {
  const events = [];
  const receiver = channel.receiver({
    frame: (octets) => events.push(hex(octets)),
    erasure: () => events.push(ERASURE),
  });
  const feed = (stream, sizes = [BLOCK_OCTETS]) => {
    for (let at = 0, n = 0; at < stream.length; n++) {
      const end = Math.min(stream.length, at + sizes[n % sizes.length]);
      receiver.receive(stream, at, end);
      at = end;
    }
  };
  return { receiver, events, feed };
}

export function receive(channel, stream, sizes?) {
  const listener = listen(channel);
  listener.feed(stream, sizes);
  return listener;
}

/** The 64 kbit/s stream that carries these RLP frames. */
export function transmit(channel, frames) {
  let next = 0;
  const transmitter = channel.transmitter({ nextFrame: (octets) => octets.set(frames[next++]) });
  const stream = Buffer.alloc(frames.length * channel.frameMs * 8);
  for (let at = 0; at < stream.length; at += BLOCK_OCTETS)
    transmitter.transmit(stream.subarray(at, at + BLOCK_OCTETS));
  return stream;
}

/** The intermediate-rate bits of a stream, as a text of 0 and 1. */
export function bitsOf(stream, bitsPerOctet) {
  return [...stream].map((octet) => octet.toString(2).padStart(8, "0").slice(0, bitsPerOctet)).join("");
}

export function streamOf(bits, bitsPerOctet) {
  const groups = bits.match(new RegExp(`.{1,${bitsPerOctet}}`, "g")) ?? [];
  return Buffer.from(groups.map((group) => parseInt(group.padEnd(8, "1"), 2)));
}

/** Packs a text of bits, the first into bit 0. */
export function pack(bits) {
  return Uint8Array.from(bits.match(/.{8}/g), (group) => parseInt([...group].reverse().join(""), 2));
}

export function unpack(octets) {
  return [...octets].map((octet) => [...octet.toString(2).padStart(8, "0")].reverse().join("")).join("");
}

/** Octets with long runs of zeros, which is what framing has to tell from its own pattern. */
export function sparseOctets(length) {
  const octet = fc.oneof(
    fc.constant(0),
    fc.nat(7).map((bit) => 1 << bit),
    fc.nat(255),
  );
  return fc.array(octet, { minLength: length, maxLength: length }).map((octets) => Uint8Array.from(octets));
}
