/** The frames that a Smart Link modem sent in a recorded call, answered by our live state machine. */

import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { decodeG711 } from "../../codecs/g711.js";
import { compileDsp, createDsp } from "../../dsp/index.js";
import { sharedData } from "../support/shared.js";
import { adp, scripted } from "./peer.js";

const dsp = createDsp(await compileDsp());
const { recordings } = JSON.parse(readFileSync(sharedData("smartlink/manifest.json"), "utf8"));
const CALLS = recordings.filter(
  ({ modem, error_control }) => modem === "V.22bis" && error_control !== "none",
);

/** The recording's frames, in hex and without their FCS. */
function framesOf({ file, sender_role }) {
  const octets = readFileSync(sharedData(`smartlink/${file}`));
  const samples = new Int16Array(octets.length);
  decodeG711("PCMA", octets, samples);
  const listener = dsp.createListener({ modulation: "V.22bis", role: sender_role, payloadBits: 8 });
  const tap = scripted("caller");
  for (let at = 0; at + 160 <= samples.length; at += 160)
    listener.receive(samples.subarray(at, at + 160), 160, tap);
  listener.close();
  return tap.listen(0);
}

describe("V.42 8.3, 8.4, 8.10 with the Smart Link modem", () => {
  it.each(CALLS)("agrees with the XID of $file, and delivers its data", (recording) => {
    const ours = recording.sender_role === "caller" ? "answerer" : "caller";
    const peer = scripted(ours);
    if (ours === "caller") peer.bits(adp().repeat(10));
    peer.listen(0.6);
    const [xid, opening, ...rest] = framesOf(recording);
    const replies = [xid, opening].flatMap((frame) => peer.exchange(frame));
    expect(replies.at(-1)).toBe(ours === "caller" ? "037f" : "0373");
    // Its frames acknowledge three of ours.
    for (const character of [1, 2, 3]) {
      peer.ours.write([character]);
      peer.listen(0.1);
    }
    peer.send(...rest);
    peer.listen(2);
    expect(Buffer.from(peer.ours.received).toString("latin1")).toBe(recording.payload);
    expect(peer.ours.log()).toContain(
      `16-bit FCS, REJ, ${recording.error_control.includes("V.42bis") ? "V.42bis with 2048" : "no compression"}`,
    );
    expect(peer.ours.ended()).toBeUndefined();
  });
});
