/** A terminal behind a modem on A-law, for tests of signalling. The modem is the gateway's own. */

import { FORMAT_8N1 } from "../../codecs/character-format.js";
import { compileDsp, createDsp } from "../../dsp/index.js";
import { createCircuit } from "../../src/core/circuit/circuit.js";
import { ModemLeg } from "../../src/core/legs/modem-leg.js";
import { OctetPort } from "../../src/core/legs/octet-port.js";

const dsp = createDsp(await compileDsp());

export function modemTerminal(role, plan = { modulation: "V.21", userRate: 300, fixedRate: true }) {
  const circuit = createCircuit(FORMAT_8N1);
  const port = new OctetPort(circuit.mobile);
  const leg = new ModemLeg({ role, ...plan }, dsp, circuit.fixed, () => undefined);
  port.open();
  leg.start();
  return {
    received: Buffer.alloc(0),
    write: (octets) => port.write(octets),
    receive(block) {
      leg.receive(block, 0, block.length);
      const octets = Buffer.alloc(4096);
      this.received = Buffer.concat([this.received, octets.subarray(0, port.read(octets))]);
    },
    transmit() {
      const block = new Uint8Array(160);
      leg.transmit(block);
      return block;
    },
  };
}
