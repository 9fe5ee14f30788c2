// Runs every modem benchmark in this folder, which is ffsk.js and each file named after a Recommendation.
// Each has a process to itself, so that none inherits another's compiled code. Arguments are passed on.
import console from "node:console";
import { spawnSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";

const benchmarks = readdirSync(import.meta.dirname).filter((name) =>
  /^(v\d+(bis|ter)?|ffsk)\.js$/.test(name),
);
for (const name of benchmarks.sort()) {
  const args = [join(import.meta.dirname, name), ...process.argv.slice(2)];
  if (spawnSync(process.execPath, args, { stdio: "inherit" }).status === 0) continue;
  console.error(`${name} failed`);
  process.exitCode = 1;
}
