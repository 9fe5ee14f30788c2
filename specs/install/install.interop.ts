/** The package, installed outside the checkout. It needs git and the npm registry, and the git URL gives HEAD. */

import { execFile } from "node:child_process";
import { readFileSync, realpathSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { describe, expect, test } from "vitest";
import { MANIFEST, ROOT, scratchFolder } from "../support/iwf.js";

const LIMIT_MS = 600_000;

// `npm run` would tell the programs below where the checkout and its tools are.
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_(?!config_(registry|cache|userconfig))/.test(name)),
);
env.PATH = env.PATH.split(":")
  .filter((folder) => !folder.endsWith("node_modules/.bin"))
  .join(":");

async function run(cwd, command, ...args) {
  const finished = promisify(execFile)(command, args, { cwd, env, timeout: LIMIT_MS });
  const { stdout } = await finished.catch(({ message, stdout }) =>
    Promise.reject(new Error(message + stdout)),
  );
  return stdout;
}

/** Other files have live calls, which must not wait for a compiler. */
const npm = (cwd, ...args) => run(cwd, "nice", "-n", "10", "npm", ...args, "--prefer-offline", "--no-audit");

/** Installs globally, under a prefix of its own, and gives the path of the command. */
async function install(source) {
  const prefix = realpathSync(scratchFolder());
  await npm(prefix, "install", "--global", "--prefix", prefix, source);
  const [iwf, installed] = [join(prefix, "bin/iwf"), join(prefix, "lib/node_modules", MANIFEST.name)];
  expect(realpathSync(iwf)).toBe(join(installed, MANIFEST.bin.iwf));
  expect(await run(prefix, iwf, "check", "-c", join(installed, "systemd/iwf.yaml"))).toContain("is valid");
  await run(prefix, iwf, "nmt", "3.4.2");
  const schema = readFileSync(join(installed, "dist/iwf.schema.json"), "utf8");
  expect(JSON.parse(schema).properties.drain.description).toContain("SIGTERM");
  expect(await run(prefix, iwf, "schema")).toBe(schema);
  return iwf;
}

describe.concurrent("outside the checkout", { timeout: LIMIT_MS }, () => {
  test("from npm pack, iwf demo runs", async () => {
    const folder = scratchFolder();
    const [{ filename }] = JSON.parse(await npm(ROOT, "pack", "--json", "--pack-destination", folder));
    const iwf = await install(join(folder, filename));
    expect(await run(folder, iwf, "demo")).toMatch(/All data arrived in \d+ calls/);
  });

  test("from a git URL, iwf demo runs", async () => {
    const iwf = await install(`git+${pathToFileURL(ROOT)}`);
    expect(await run(scratchFolder(), iwf, "demo")).toMatch(/All data arrived in \d+ calls/);
  });
});
