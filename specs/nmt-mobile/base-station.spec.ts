import { describe, expect, test } from "vitest";
import { BaseStationChannel } from "../../src/sim/nmt/base-station.js";
import { seededRandom } from "../../src/sim/line.js";
import { FadingPath } from "../../src/sim/nmt/radio-fading.js";
import { Radio } from "../../src/sim/nmt/radio.js";
import { dsp, Port, runs } from "./rig.js";

const order = (activation) => `694 F 68 F000 ${activation} 33333`;
const status = (activation) => [`694 9 F00 ${activation} 00000000`, 1];

function station() {
  const [radio, port, block] = [new Radio(450), new Port(), new Int16Array(160)];
  const unit = new BaseStationChannel(dsp, radio, "hill", 94);
  const output = new Int16Array(160);
  const mobile = { channel: 94, carrier: true, power: 3, microphoneOpen: true, output, step() {} };
  radio.add(mobile);
  /** Sends the frames, and gives what comes back within `ms`. */
  function exchange(frames, ms = 500) {
    for (const frame of frames) port.send(frame);
    for (let at = 0; at < ms; at += 20) {
      port.sender.transmit(block.fill(0));
      unit.fromLine(block);
      radio.step();
      unit.toLine(block);
      port.receiver.receive(block, 160);
    }
    return port.take();
  }
  return { radio, unit, mobile, exchange };
}

describe("a simulated base station", () => {
  test("4.4.2.1: it acknowledges each order within 553 ms", () => {
    const { unit, exchange } = station();
    for (const [sent, reply] of ["FE", "32", "45", "AB", "CD", "01"]) {
      expect(exchange([order(sent)])).toEqual(runs(status(reply)));
      expect([unit.transceiver.on, unit.transceiver.supervisory]).toEqual([
        sent !== "0",
        "34A".includes(sent),
      ]);
    }
  });

  test("4.7.2.9: it ignores an order without Z(15) J J J", () => {
    expect(station().exchange(["694 F 68 F010 F 00000", "694 F 68 6000 F 00000"], 800)).toEqual([]);
  });

  test("4.4.2.1: it loops the line until the channel is made idle", () => {
    const { exchange } = station();
    const free = "694 3 68 0000000 000";
    exchange([order("5")]);
    expect(exchange([free])).toEqual(runs([free, 1]));
    exchange([order("0")]);
    expect(exchange([free])).toEqual([]);
  });

  test("4.5: a weak signal gives the first alarm unless it is suppressed, and none gives the second", () => {
    const { radio, mobile, exchange } = station();
    exchange([order("F"), order("3")]);
    expect(exchange([], 4000)).toEqual([]);
    radio.setLevel("hill", 12);
    expect(exchange([], 4000)).toEqual(runs(status("7")));
    expect(exchange([order("4")], 4000)).toEqual(runs(status("5")));
    mobile.carrier = false;
    expect(exchange([], 11_000)).toEqual(runs(status("8")));
  });

  test("4.4.2.2: it measures any channel, for orders in sequence", () => {
    const { radio, mobile, exchange } = station();
    mobile.channel = 104;
    radio.setLevel("hill", 0x23, mobile);
    expect(exchange(["694 3 68 F000 F 00 704", "694 5 68 F000 F 00 705"], 700)).toEqual(
      runs(["694 2 F00 704 232323", 1], ["694 2 F00 705 000000", 1]),
    );
  });

  test("4.3.3.9: a blocking alarm idles the channel, and comes again after a reset until it is gone", () => {
    const { unit, exchange } = station();
    const [reset, blocked] = ["694 E 68 F000 100000", runs(["694 D F00 6F60 00000", 1])];
    exchange([order("F")]);
    unit.alarm("6F6");
    expect([exchange([]), unit.transceiver.on]).toEqual([blocked, false]);
    expect(exchange([reset], 700)).toEqual(blocked);
    unit.alarm("9F6");
    expect(exchange([reset], 700)).toEqual(runs(["694 D F00 9F60 00000", 1]));
  });
});

test("the fades at 50 km/h and 450 MHz are as many and as long as Rayleigh's statistics give", () => {
  const path = new FadingPath(450, seededRandom(1));
  let [fades, below, was] = [0, 0, false];
  for (let ms = 0; ms < 100_000; ms++) {
    const faded = path.fade(50) < 0.1;
    below += Number(faded);
    fades += Number(faded && !was);
    was = faded;
  }
  const crossingsPerSecond = Math.sqrt(2 * Math.PI * 0.1) * 20.85 * Math.exp(-0.1);
  expect(Math.abs(below / 100_000 / (1 - Math.exp(-0.1)) - 1)).toBeLessThan(0.15);
  expect(Math.abs(fades / 100 / crossingsPerSecond - 1)).toBeLessThan(0.15);
});
