import { expect, test } from "vitest";
import { factsOf, figuresOf, stepTime } from "../../src/admin/view/words.js";

const at = (seconds) => new Date(1000 * seconds).toISOString();

test("the answer has the ladder's time, also when an NMT mobile has signalled before its call starts", () => {
  const ladder = [{ at: at(0) }, { at: at(3.25) }];
  const call = { ladder, startedAt: at(3), answeredAt: at(3.25), now: at(9) };
  expect([new Map(factsOf(call)).get("Answered"), stepTime(call, ladder[1])]).toEqual([
    "at 3.25 s",
    "3.25 s",
  ]);
});

test("a modem that never went on line does not blame the mobile", () => {
  const [[, [handshake]]] = figuresOf("modem", { delivered: 0, undelivered: 0, leg: { phase: "off-line" } });
  expect(handshake).toMatchObject({ label: "Handshake", value: "not started" });
});
