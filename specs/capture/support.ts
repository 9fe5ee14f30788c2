import { readFileSync } from "node:fs";
import { join } from "node:path";
import { scratchFolder, spawnIwf } from "../support/iwf.js";
import { until } from "../support/until.js";

export const urlOf = (gateway) =>
  /http:\S+/.exec(gateway.log().find(({ msg }) => /admin port is/.test(msg)).msg)[0];

/** Runs `iwf capture`, and resolves once the gateway has taken the order. */
export async function startCapture(gateway, ...args) {
  const file = join(scratchFolder(), "call.pcapng");
  const run = spawnIwf("capture", "--url", urlOf(gateway), "-o", file, ...args);
  await until(
    () => /^(Waiting|Capturing)/.test(run.stderr),
    () => run.stderr,
  );
  return Object.assign(run, { file, octets: () => readFileSync(file) });
}
