import { describe, expect, it } from "vitest";
import { FORMAT_8N1 } from "../../codecs/character-format.js";
import { createCircuit } from "../../src/core/circuit/circuit.js";
import { NonTransparentLeg } from "../../src/core/legs/non-transparent-leg.js";
import { DEFAULT_RLP } from "../../src/core/rlp/parameters.js";
import { BLOCK_OCTETS } from "../../src/core/rtp/block.js";
import { NonTransparentMobile } from "../../src/sim/mobile.js";
import { Terminal } from "../../src/sim/terminal.js";

function blockFrom(end) {
  const block = new Uint8Array(BLOCK_OCTETS);
  end.transmit(block);
  return block;
}

describe("the simulated terminal", () => {
  it("moves many small writes in one step", () => {
    const circuit = createCircuit(FORMAT_8N1);
    const terminal = new Terminal(circuit.fixed);
    for (let i = 0; i < 100; i++) terminal.write("x");
    terminal.pump();
    expect(circuit.mobile.toParty.length).toBe(100);
  });

  it("gives a late reader all that RLP had acknowledged when the call ended", () => {
    const [near, far] = [createCircuit(FORMAT_8N1), createCircuit(FORMAT_8N1)];
    const [terminal, host] = [new Terminal(near.fixed), new Terminal(far.fixed)];
    const mobile = new NonTransparentMobile(12, DEFAULT_RLP, near.mobile);
    const plan = { role: "iwf", radioRate: 12, rlp: DEFAULT_RLP, flowControl: "outband" };
    const gateway = new NonTransparentLeg(plan, far.mobile, () => undefined);
    // This compresses so well that all of it is on its way before the mobile's flow control arrives.
    const length = terminal.readableHighWaterMark + 16_000;
    host.write("z".repeat(length));
    mobile.start();
    gateway.start();
    const uplink = [];
    for (let blocks = 0; blocks < 500; blocks++) {
      if (uplink.push(blockFrom(mobile)) > 20) gateway.receive(uplink.shift(), 0, BLOCK_OCTETS);
      mobile.receive(blockFrom(gateway), 0, BLOCK_OCTETS);
      host.pump();
      terminal.pump();
    }
    expect(terminal.readableLength + near.fixed.toParty.length).toBeLessThan(length);
    terminal.hangUp(() => blockFrom(mobile));
    expect(terminal.readableLength).toBe(length);
  });
});
