/** A scripted mobile, frame by frame, against the gateway's relay. Its codec is its own. */

import { FORMAT_8N1 } from "../../codecs/character-format.js";
import { createCircuit } from "../../src/core/circuit/circuit.js";
import { Relay } from "../../src/core/l2r/relay.js";
import { DEFAULT_RLP } from "../../src/core/rlp/parameters.js";
import { buildFrame, parseFrame } from "../support/rlp-frames.js";

export const XID_OF_A_PHONE = "1100213d313d414e51066108";
export const hex = (octets) => Buffer.from(octets).toString("hex");

/** An L2RCOP PDU with all status ON, unless `status` says otherwise. */
export function pdu(text, status = 0) {
  const characters = [...Buffer.from(text, "latin1")];
  if (characters.length === 24) return [status | 30, ...characters];
  return characters.length === 0 ? [status | 31] : [status | characters.length, ...characters, status | 31];
}

/** The characters of a PDU that has one run of them. */
export function textOf({ info }) {
  const address = info[0] & 31;
  return Buffer.from(info.subarray(1, 1 + (address === 30 ? 24 : address < 24 ? address : 0))).toString(
    "latin1",
  );
}

export function openRelay({ rlp = {}, flowControl = "outband", format = FORMAT_8N1, frameOctets = 30 } = {}) {
  const circuit = createCircuit(format);
  const { fromParty: uplink, toParty: downlink } = circuit.mobile;
  downlink.sa = downlink.sb = downlink.x = true;
  const log = [];
  const endings = [];
  const listener = {
    progress: (text) => log.push(text),
    ended: (cause, by) => endings.push({ ...cause, by }),
  };
  const options = { role: "iwf", rlp: { ...DEFAULT_RLP, ...rlp }, flowControl };
  const relay = new Relay(options, { frameOctets, frameMs: 20 }, circuit.mobile, listener);

  const peer = {
    relay,
    uplink,
    downlink,
    log,
    endings,
    /** The gateway hears a frame. */
    say(fields) {
      relay.link.frame(buildFrame(fields, frameOctets));
      relay.step();
    },
    /** The gateway's next frame. */
    next() {
      const octets = new Uint8Array(frameOctets);
      relay.step();
      relay.link.nextFrame(octets);
      return parseFrame(octets);
    },
    /** Its frames for that long, each with the time since the start of the run. */
    run: (ms) => Array.from({ length: ms / 20 }, (_, i) => ({ ...peer.next(), at: 20 * i })),
    /** The I+S frames among those. */
    information: (ms) => peer.run(ms).filter(({ ns }) => ns !== undefined),
    write: (text) => [...Buffer.from(text, "latin1")].forEach((octet) => downlink.write(octet)),
    symbols: () => Array.from({ length: uplink.available }, () => uplink.read()),
    read: () => Buffer.from(peer.symbols()).toString("latin1"),
  };
  return peer;
}

/** A link that is up after `xid`, with the gateway's status frame 0 acknowledged after a 420 ms round trip. */
export function connectedRelay({ xid = XID_OF_A_PHONE, ...options } = {}) {
  const peer = openRelay(options);
  peer.say({ type: "XID", poll: true, info: Buffer.from(xid, "hex") });
  peer.say({ type: "SABM", poll: true });
  peer.run(60 + 420);
  peer.say({ type: "RR", nr: 1 });
  return peer;
}
