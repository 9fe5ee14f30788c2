/** A terminal behind one of the gateway's own legs, for tests of signalling and of the choice of legs. */

import { FORMAT_8N1 } from "../../codecs/character-format.js";
import { compileDsp, createDsp } from "../../dsp/index.js";
import { createCircuit } from "../../src/core/circuit/circuit.js";
import { OctetPort } from "../../src/core/legs/octet-port.js";
import { createStreamLeg } from "../../src/core/pipeline/stream-leg.js";

const dsp = createDsp(await compileDsp());

/** `leg` is a leg's plan, or makes one from its end of the circuit. */
export function terminalBehind(leg, synchronous = false) {
  const circuit = createCircuit(FORMAT_8N1, synchronous);
  const port = new OctetPort(circuit.mobile);
  const stage = leg.kind ? createStreamLeg(leg, circuit.fixed, dsp, () => undefined) : leg(circuit.fixed);
  const octets = Buffer.alloc(4096);
  port.open();
  stage.start();
  return {
    received: Buffer.alloc(0),
    write: (data) => port.write(data),
    receive(block) {
      stage.receive(block, 0, block.length);
      this.received = Buffer.concat([this.received, octets.subarray(0, port.read(octets))]);
    },
    transmit() {
      const block = new Uint8Array(160);
      stage.transmit(block);
      return block;
    },
  };
}

/** On A-law. */
export const modemTerminal = (role, plan = { modulation: "V.21", userRate: 300, fixedRate: true }) =>
  terminalBehind({ kind: "modem", role, ...plan });
