import { setTimeout as sleep } from "node:timers/promises";
import { expect, onTestFinished, test, vi } from "vitest";
import { Locator } from "../../src/signalling/sip/locator.js";
import { openNameServer } from "../carrier/name-server.js";
import { until } from "../support/until.js";

const SERVICE = "_sip._udp.carrier.test";
const DOMAIN = { transport: "udp", host: "carrier.test", port: 5060, defaultPort: true };

async function locatorFor(records) {
  const locator = new Locator([(await openNameServer(records)).address]);
  onTestFinished(() => (locator.close(), void vi.restoreAllMocks()));
  return async () => (await locator.locate(DOMAIN)).map(({ address, port }) => `${address}:${port}`);
}

test("RFC 2782: of more servers than we keep, those of the first priorities are kept", async () => {
  const servers = Array.from({ length: 12 }, (_, i) => [SERVICE, "SRV", 12 - i, 0, 5012 - i, "a.test"]);
  const locate = await locatorFor([...servers, ["a.test", "A", "127.0.0.2"]]);
  expect(await locate()).toEqual(Array.from({ length: 8 }, (_, i) => `127.0.0.2:${5001 + i}`));
});

test('RFC 2782: the target "." means that there is no server', async () => {
  const locate = await locatorFor([
    [SERVICE, "SRV", 0, 0, 5060, "."],
    ["carrier.test", "A", "127.0.0.9"],
  ]);
  await expect(locate()).rejects.toThrow("its name carrier.test does not resolve (it has no address)");
});

test("RFC 3263 4.2: the domain's own address is used once its SRV records are gone, but not when they fail", async () => {
  const records = [
    [SERVICE, "SRV", 0, 0, 5070, "a.test"],
    ["a.test", "A", "127.0.0.2"],
    ["carrier.test", "A", "127.0.0.9"],
  ];
  const locate = await locatorFor(records);
  expect(await locate()).toEqual(["127.0.0.2:5070"]);
  let now = performance.now();
  vi.spyOn(performance, "now").mockImplementation(() => (now += 60_000));

  records[0] = [SERVICE, "SERVFAIL"];
  for (let round = 0; round < 10; round++) {
    expect(await locate()).toEqual(["127.0.0.2:5070"]);
    await sleep(20);
  }
  records.shift();
  await until(async () => String(await locate()) === "127.0.0.9:5060");
});
