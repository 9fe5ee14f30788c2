/** A far end that is scripted in octets and bits, with framing of its own. */

import { crc32 } from "node:zlib";
import { bitPipe, station } from "../support/bit-pipe.js";

export const FLAG = "01111110";
export const hex = (text) => Buffer.from(text.replaceAll(" ", ""), "hex");

const bitsOf = (octets) =>
  [...octets].map((n) => [...n.toString(2).padStart(8, "0")].reverse().join("")).join("");
export const stuffed = (octets) => bitsOf(octets).replaceAll("11111", "111110");

/** 7.2.1.2 and Table 3, as they are printed. */
export const patternOf = (first, second, ones = 8) =>
  [first, second].map((bits) => `0${bits}1${"1".repeat(ones)}`).join("");
export const odp = (ones) => patternOf("10001000", "10001001", ones);
export const adp = (ones) => patternOf("10100010", "11000010", ones);

function fcsOf(octets, size) {
  let crc = 0xffff;
  for (const bit of bitsOf(octets)) crc = (crc >> 1) ^ ((crc ^ Number(bit)) & 1 ? 0x8408 : 0);
  const fcs = Buffer.alloc(size);
  fcs.writeUIntLE(size === 2 ? crc ^ 0xffff : crc32(Buffer.from(octets)), 0, size);
  return fcs;
}

export const framed = (text, fcs = 2) => FLAG + stuffed([...hex(text), ...fcsOf(hex(text), fcs)]) + FLAG;

export function scripted(role, options = {}) {
  const ours = station(role, options);
  let [out, read] = ["", 0];
  const peer = {
    ours,
    idle: "1",
    fcs: 2,
    /** All the bits that our end has sent. */
    heard: "",
    bits: (bits) => void (out += bits),
    send(...frames) {
      peer.idle = FLAG;
      for (const frame of frames) out += framed(frame, peer.fcs);
    },
    /** The frames with a good FCS that come within that time, in hex. */
    listen(seconds = 0.4) {
      peer.pipe.run(seconds);
      const end = peer.heard.lastIndexOf(FLAG);
      const pieces = peer.heard.slice(read, Math.max(end, read)).split(FLAG);
      read = Math.max(end, read);
      return pieces.flatMap((piece) => {
        const groups = piece.replaceAll("111110", "11111").match(/.{8}/g) ?? [];
        const octets = Buffer.from(groups.map((bits) => parseInt([...bits].reverse().join(""), 2)));
        const frame = octets.subarray(0, -peer.fcs);
        return frame.length > 0 && fcsOf(frame, peer.fcs).equals(octets.subarray(-peer.fcs))
          ? [frame.toString("hex")]
          : [];
      });
    },
    exchange: (...frames) => (peer.send(...frames), peer.listen()),
    getBits(count) {
      while (out.length < count) out += peer.idle;
      const bits = parseInt([...out.slice(0, count)].reverse().join(""), 2);
      out = out.slice(count);
      return bits;
    },
    putBits(bits, count) {
      for (let i = 0; i < count; i++) peer.heard += (bits >> i) & 1;
    },
    tick() {},
  };
  peer.pipe = bitPipe(ours, peer, options);
  return peer;
}

/** Our answerer, after this XID if any, and a SABME. The peer's commands have address 03, and ours 01. */
export function connected(xid) {
  const peer = scripted("answerer");
  if (xid) peer.exchange(`03af ${xid}`);
  peer.exchange("037f");
  return peer;
}
