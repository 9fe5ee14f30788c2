import { describe, expect, it } from "vitest";
import { SYMBOL } from "../../src/core/circuit/circuit.js";
import { characters } from "../v110/bits.js";
import { odp, scripted } from "../v42/peer.js";

const plain = (role = "caller") => scripted(role, { plain: true });

describe("V.14 on a synchronous modem", () => {
  it("puts back the stop bits that a fast sender has left out", () => {
    const peer = plain();
    const sent = Array.from({ length: 256 }, (_, i) => i);
    peer.bits(sent.map((octet) => characters([octet]).slice(0, octet % 4 === 0 ? -1 : undefined)).join(""));
    peer.pipe.run(1.2);
    expect(peer.ours.received).toEqual(sent);
  });

  it.each([
    [false, 7],
    [true, Infinity],
  ])(
    "with a sender that can be paused: %s, leaves out a stop bit after %d whole characters",
    (pausable, whole) => {
      const peer = plain();
      peer.ours.lines.pausable = pausable;
      peer.ours.write(Array(2000).fill(0x55));
      peer.pipe.run(1);
      const one = characters([0x55]);
      const cycle = pausable ? one : one.repeat(whole) + one.slice(0, -1);
      expect(peer.heard.replace(/^1+/, "").slice(0, 2000)).toBe(cycle.repeat(200).slice(0, 2000));
    },
  );

  it("carries a break of at least 2M + 3 bits each way", () => {
    const peer = plain();
    peer.ours.write([SYMBOL.breakStart, SYMBOL.breakEnd | 1, 0x55]);
    peer.bits("0".repeat(240));
    peer.pipe.run(0.5);
    expect(peer.heard).toMatch(/^1*0{23}1{20}01010101011+$/);
    expect(peer.ours.received).toEqual([SYMBOL.breakStart, SYMBOL.breakEnd | 100]);
  });

  it("V.42 I.1: keeps a caller's ODP from the user at the start of the call, and only then", () => {
    const peer = plain("answerer");
    peer.bits(odp().repeat(50) + "1".repeat(20) + characters([0x11, 0x41]));
    peer.pipe.run(5);
    peer.bits(odp());
    peer.pipe.run(0.1);
    expect(peer.ours.received).toEqual([0x11, 0x41, 0x11, 0x91]);
  });
});
