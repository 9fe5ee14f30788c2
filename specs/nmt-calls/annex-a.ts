import { expect } from "vitest";
import { testData } from "../support/bench.js";
import { until } from "../support/until.js";
import { dataCall } from "./live.js";

const LENGTH = 600;

/** A call to `modem`, whose data flows both ways while the mobile drives from one station to close under the next. */
export async function throughAnnexA({ trunk, gateway, cell, station, called, modem }) {
  const { mobile, radio, first } = cell;
  const far = await trunk.expect(called, modem);
  const terminal = dataCall(mobile, called);
  await far.message("INVITE");
  far.respond(200, { codec: "PCMA" });
  const [up, down] = [testData(LENGTH, 1), testData(LENGTH, 2)];
  const counts = () => [modem.received.length, terminal.received.length];
  terminal.write(up.subarray(0, 1));
  modem.write(down.subarray(0, 1));
  await until(() => Math.min(...counts()) > 0, "the first data");
  terminal.write(up.subarray(1));
  modem.write(down.subarray(1));

  // Annex A 3: 10 dBµV at 50 km/h.
  radio.fading = 50;
  radio.setLevel(station, 10);
  radio.setLevel(`${station}-next`, 60);
  await until(() => mobile.channel === first + 3 && mobile.power < 3, "a switch and a power change");
  expect(Math.max(...counts())).toBeLessThan(LENGTH);
  await until(
    () => Math.min(...counts()) >= LENGTH,
    () => `all data, after ${counts()}`,
  );
  terminal.call.hangUp();
  await far.message("BYE");
  expect([Buffer.from(modem.received), terminal.received]).toEqual([up, down]);
  expect(await gateway.recordOf(cell)).toMatchObject({ cause: 16, fixed: { leg: { modem: "V.22bis" } } });
}
