import { describe, expect, it } from "vitest";
import { FORMAT_8N1 } from "../../codecs/character-format.js";
import { createCircuit } from "../../src/core/circuit/circuit.js";
import { createHostProtocol } from "../../src/core/host/index.js";
import { FlowController } from "../../src/core/l2r/flow-control.js";
import { Bridge } from "../../src/core/pipeline/bridge.js";

describe("the mobile's last data, halted by a host's XOFF", () => {
  it.each(["tcp", "telnet"])(
    "reaches a %s host whose XON comes behind data that nobody will read",
    (kind) => {
      const circuit = createCircuit(FORMAT_8N1);
      new FlowController("xon-xoff", circuit.mobile);
      const sent = [];
      const link = { backlog: 0, send: (octets) => sent.push(...octets), ready() {}, note() {} };
      const host = createHostProtocol({ kind, parity: "strip", userRate: 9600 }, circuit.fixed, link);
      host.open(0);

      let unread = Buffer.from(`\x13${"x".repeat(10_000)}\x11`);
      const run = () => {
        for (let i = 0; i < 10; i++) {
          unread = unread.subarray(host.receive(unread));
          host.step(0);
        }
        return Buffer.from(sent).toString("latin1");
      };
      run();
      for (const octet of Buffer.from("last words")) circuit.mobile.fromParty.write(octet);
      expect(run()).not.toContain("last");

      new Bridge(circuit, { mobile: { stop() {} } }, () => undefined).drain("mobile");
      host.ignoreData?.();
      expect(run()).toContain("last words");
    },
  );
});
