import { describe, expect, it, onTestFinished } from "vitest";
import { SYMBOL } from "../../src/core/circuit/circuit.js";
import { bitPipe, station } from "../support/bit-pipe.js";
import { randomOctets } from "../support/random.js";
import { SpandspV42 } from "../support/spandsp-v42.js";

const [UP, DOWN] = [1, 2].map((seed) => [...randomOctets(8000, seed)]);

describe.each([
  ["caller", "answerer", true],
  ["answerer", "caller", true],
  ["answerer", "caller", false],
])("V.42 on a bit pipe: our %s, spandsp's %s, with detection %s", (role, farRole, detection) => {
  function call(line = {}) {
    const [ours, far] = [station(role, line), new SpandspV42(farRole, { detection })];
    onTestFinished(() => far.close());
    const pipe = bitPipe(ours, far, line);
    ours.write(UP);
    far.write(DOWN);
    const whole = () => ours.received.length >= DOWN.length && far.received.length >= UP.length;
    return { ours, far, pipe, transfer: () => pipe.run(400, whole) };
  }

  it("8.4: fills a clean line, with no repeat and no compression", () => {
    const { ours, far, transfer } = call();
    expect(transfer()).toBeLessThan(30);
    expect([ours.received, far.received]).toEqual([DOWN, UP]);
    expect(ours.path.report()).toMatchObject({
      errorControl: "V.42",
      compression: "none",
      retransmissions: 0,
    });
  });

  it.each([{ ber: 2e-4 }, { burst: 0.01, delayMs: 600 }, { rate: 14400, ber: 2e-4, delayMs: 100 }])(
    "8.5: delivers exactly with %j",
    (line) => {
      const { ours, far, transfer } = call(line);
      transfer();
      expect([ours.received, far.received]).toEqual([DOWN, UP]);
      expect(ours.path.report().retransmissions).toBeGreaterThan(0);
    },
  );

  it("8.4.6, 8.4.7: each stops the other", () => {
    const { ours, far, pipe, transfer } = call({ rate: 9600 });
    pipe.run(2);
    ours.reading = false;
    far.setBusy(true);
    pipe.run(30);
    expect([ours.path.held, far.received.length < 2400]).toEqual([true, true]);
    expect(ours.circuit.fixed.fromParty.length).toBeLessThan(2048 + 4 * 128);
    ours.reading = true;
    far.setBusy(false);
    transfer();
    expect([ours.received, far.received]).toEqual([DOWN, UP]);
  });

  it("8.7: either ends the link", () => {
    const [first, second] = [call({ rate: 14400 }), call({ rate: 14400 })];
    for (const { transfer } of [first, second]) transfer();
    // spandsp forgets its DISC if an acknowledgement arrives before that has left.
    second.pipe.run(1);
    first.ours.path.finish();
    second.far.disconnect();
    for (const { pipe } of [first, second]) pipe.run(1);
    expect([first.ours.path.flushed, first.ours.path.unconfirmed, first.far.status]).toEqual([
      true,
      0,
      "disconnected",
    ]);
    expect([second.ours.ended().by, second.far.status]).toEqual(["party", "disconnected"]);
  });

  it("8.13.3.4: the data goes on after a break, which spandsp never acknowledges", () => {
    const { ours, far, transfer } = call({ rate: 9600 });
    ours.queue.splice(100, 0, SYMBOL.breakStart, SYMBOL.breakEnd | 100);
    transfer();
    expect([far.received, ours.log()]).toEqual([UP, expect.stringContaining("did not acknowledge a break")]);
  });
});
