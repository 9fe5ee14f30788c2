/** The built `iwf` command, as a child process. */

import { spawn } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { afterAll } from "vitest";
import { stringify } from "yaml";
import { reservePorts } from "./ports.js";
import { until } from "./until.js";

export const ROOT = resolve(import.meta.dirname, "../..");
export const MANIFEST = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));

const cleanUps = [];
/** Runs when the test file ends, last first. Concurrent tests cannot use the global `onTestFinished`. */
export const atEnd = (cleanUp) => void cleanUps.push(cleanUp);
afterAll(async () => {
  for (const cleanUp of cleanUps.splice(0).reverse()) await cleanUp();
});

export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), "iwf-spec-"));
  atEnd(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export function writeScratch(name, contents) {
  const file = join(scratchFolder(), name);
  writeFileSync(file, contents);
  return file;
}

/** `stdout` and `stderr` grow while it runs. `exited` resolves with this object, once it has its `code`. */
export function spawnNode(args) {
  const child = spawn(process.execPath, args, { cwd: ROOT });
  const run = { child, stdout: Buffer.alloc(0), stderr: "", code: undefined, exited: undefined };
  child.stdin.on("error", () => undefined);
  child.stdout.on("data", (data) => (run.stdout = Buffer.concat([run.stdout, data])));
  child.stderr.setEncoding("utf8").on("data", (text) => (run.stderr += text));
  run.exited = new Promise((done) =>
    child.on("close", (code, signal) => done(Object.assign(run, { code: code ?? signal }))),
  );
  atEnd(() => (child.kill("SIGKILL"), run.exited));
  return run;
}

export const spawnIwf = (...args) => spawnNode([join(ROOT, MANIFEST.bin.iwf), ...args.map(String)]);

/** Runs a command to its end, with no input. */
export function iwf(...args) {
  const run = spawnIwf(...args);
  run.child.stdin.end();
  return run.exited;
}

/** Writes a configuration that collides with no other test's. Each top-level key of `config` replaces ours. */
export async function writeConfig(config = {}) {
  const folder = scratchFolder();
  const ports = await reservePorts();
  atEnd(ports.release);
  const whole = {
    mobile: { mncc: join(folder, "mncc") },
    sip: { listen: ["udp:127.0.0.1:0"] },
    rtp: { address: "127.0.0.1", ports: `${ports.first}-${ports.last}` },
    admin: { listen: "127.0.0.1:0" },
    records: join(folder, "calls.jsonl"),
    media: { workers: 1 },
    ...config,
  };
  const file = join(folder, "iwf.yaml");
  writeFileSync(file, stringify(whole));
  return { file, ports, config: whole, mncc: whole.mobile.mncc };
}

const jsonLines = (text) =>
  text
    .split("\n")
    .slice(0, -1)
    .filter((line) => line.startsWith("{"))
    .map((line) => JSON.parse(line));

/** Starts `iwf run` with the result of `writeConfig`, and resolves once its ports are open. */
export async function runGateway({ file, config }) {
  const run = spawnIwf("run", "-c", file);
  const log = () => jsonLines(run.stderr);
  const logged = (pattern) =>
    until(
      () => log().find(({ msg }) => pattern.test(msg)),
      () => `${pattern} in:\n${run.stderr}`,
    );
  const adminUrl = /http:\S+/.exec((await logged(/admin port is/)).msg)[0];
  const records = () => (existsSync(config.records) ? jsonLines(readFileSync(config.records, "utf8")) : []);
  async function get(path, options) {
    const response = await fetch(adminUrl + path, options);
    return { status: response.status, text: await response.text() };
  }
  return Object.assign(run, {
    log,
    logged,
    records,
    get,
    /** Waits for the record of a call of the MSC peer. */
    recordOf: ({ calling }) =>
      until(() => records().find((record) => record.calling === calling), `the record of ${calling}`),
    /** Waits for the record of a call to a number. */
    recordTo: (called) =>
      until(() => records().find((record) => record.called === called), `the record to ${called}`),
    sipPort: () => Number(/:(\d+)$/.exec(log().find(({ msg }) => msg.startsWith("SIP listens")).msg)[1]),
    /** The TCP port of a number. */
    portOf: (called) =>
      Number(/:(\d+)$/.exec(log().find(({ msg }) => msg.startsWith(`Calls to ${called} are`)).msg)[1]),
    healthy: () => until(async () => (await get("/healthz")).status === 200, "a healthy gateway"),
  });
}
