import { describe, expect, it } from "vitest";
import { FORMAT_8N1 } from "../../codecs/character-format.js";
import { createCircuit } from "../../src/core/circuit/circuit.js";
import { Bridge } from "../../src/core/pipeline/bridge.js";
import { createStreamLeg } from "../../src/core/pipeline/stream-leg.js";
import { dsp } from "../nmt-ffsk/signals.js";
import { userOf } from "../support/bit-pipe.js";
import { randomOctets } from "../support/random.js";
import { End, join } from "./ends.js";

const FADES = { snrDb: 10, outages: [6, 11, 15].map((at) => ({ atMs: 1000 * at, ms: 2500 })) };
const modem = { kind: "modem", modulation: "V.22bis", userRate: 2400 };

/** A DMS mobile, the gateway's two legs, and a far party that is a leg of the same plan. */
function openCall(plan, flowControl?) {
  const [mobile, gateway] = [new End("initiator"), new End("responder", { flowControl })];
  const far = createCircuit(FORMAT_8N1);
  const events = [];
  const listener = (event) => event.type !== "progress" && events.push(event);
  const fixed = createStreamLeg({ ...plan, role: "caller" }, gateway.circuit.fixed, dsp, listener);
  const party = createStreamLeg({ ...plan, role: "answerer" }, far.fixed, dsp, () => undefined);
  const bridge = new Bridge(gateway.circuit, { mobile: gateway.leg, fixed }, listener);
  const user = userOf(far.mobile);
  bridge.start();
  party.start();
  const radio = join(mobile, gateway.leg, FADES);
  const block = new Uint8Array(160);
  function run(done) {
    for (let ms = 0; ms < 200_000 && !done(); ms += 20) {
      radio(20);
      user.step();
      fixed.transmit(block);
      party.receive(block, 0, 160);
      party.transmit(block);
      fixed.receive(block, 0, 160);
      bridge.poll();
    }
  }
  return { mobile, far, user, bridge, events, run };
}

describe("a DMS call through fades", () => {
  it.each([
    ["a V.22bis modem", modem, 1000],
    ["a V.22bis modem, which V.42 holds back", { ...modem, errorControl: true }, 5000],
    ["a terminal adapter, which X holds back", { kind: "isdn", userRate: 9600, flowControl: true }, 5000],
  ])("carries every byte to and from %s, and the last ones after it has left", (_, plan, length) => {
    const { mobile, user, bridge, events, run } = openCall(plan);
    const [up, down] = [[...randomOctets(400, 1)], [...randomOctets(length, 2)]];
    mobile.send(up);
    user.write(down);
    run(() => user.received.length === up.length && mobile.received.length > length - 300);
    bridge.drain("fixed");
    run(() => events.length > 0);
    expect([user.received, mobile.received, events]).toEqual([up, down, [{ type: "drained" }]]);
    expect(bridge.report("mobile")).toMatchObject({ delivered: length, undelivered: 0 });
  });
});

describe("a DMS call to a modem without V.42", () => {
  const [XON, XOFF] = [0x11, 0x13];
  const text = (length, seed) => [...randomOctets(length, seed)].map((octet) => octet | 0x20);

  it("09.07 9.2.4.5.1: XON and XOFF hold its terminal back, so that nothing overflows", () => {
    const { mobile, far, user, events, run } = openCall(modem, "xon-xoff");
    far.mobile.toParty.intercept = (symbol) => {
      far.mobile.fromParty.halted = symbol === XOFF;
      return false;
    };
    const down = text(6000, 3);
    user.write(down);
    run(() => mobile.received.length === down.length || events.length > 0);
    expect([events, user.received.slice(0, 2), mobile.received]).toEqual([[], [XOFF, XON], down]);
  });

  it("obeys the terminal's XOFF and XON, and passes neither to the mobile", () => {
    const { mobile, user, run } = openCall(modem, "xon-xoff");
    const up = text(100, 4);
    user.write([XOFF, 0x41]);
    run(() => mobile.received.length > 0);
    mobile.send(up);
    run(() => mobile.circuit.mobile.toParty.delivered === up.length);
    expect(user.received).toEqual([]);
    user.write([XON]);
    run(() => user.received.length === up.length);
    expect([user.received, mobile.received]).toEqual([up, [0x41]]);
  });
});
