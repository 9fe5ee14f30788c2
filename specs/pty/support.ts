import { spawn } from "node:child_process";
import { once } from "node:events";
import {
  closeSync,
  constants,
  mkdtempSync,
  openSync,
  readSync,
  rmSync,
  writeFileSync,
  writeSync,
} from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

const IWF = join(import.meta.dirname, "../../dist/src/cli/main.js");
export const PORT_FLAGS = constants.O_RDWR | constants.O_NOCTTY;

export async function until(condition, what) {
  const deadline = Date.now() + 60_000;
  while (!condition()) {
    if (Date.now() > deadline) throw new Error(`Waited in vain for ${what()}`);
    await sleep(10);
  }
}

/** Each helper takes the test's context, so that tests can run side by side and clean up after themselves. */
export function scratchFolder(test) {
  const folder = mkdtempSync(join(tmpdir(), "iwf-pty-"));
  test.onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export function start(test, program, args, options = {}) {
  const child = spawn(program, args, { stdio: ["ignore", "pipe", "pipe"], ...options });
  const run = { child, stdout: "", stderr: "", exited: once(child, "close").then(([code]) => code) };
  if (!options.stdio) child.stdout.on("data", (text) => (run.stdout += text));
  child.stderr.on("data", (text) => (run.stderr += text));
  test.onTestFinished(async () => {
    child.kill();
    await run.exited.catch(() => undefined);
  });
  return run;
}

export const iwf = (test, ...args) => start(test, process.execPath, [IWF, ...args]);

export async function dialPty(test, ...args) {
  const run = iwf(test, "dial", "--pty", ...args);
  await until(
    () => run.stdout.endsWith("\n"),
    () => `the port's path: ${run.stderr}`,
  );
  return Object.assign(run, { path: run.stdout.trim() });
}

/** `iwf run` with a route to a TCP host as 2323, and `iwf dial --pty` as its MSC. */
export async function network(test, onConnection, ...args) {
  const host = createServer((socket) => onConnection(socket.on("error", () => undefined)));
  await once(host.listen(0, "127.0.0.1"), "listening");
  test.onTestFinished(() => void host.close());
  const folder = scratchFolder(test);
  const config = join(folder, "iwf.yaml");
  const routes = [{ called: "2323", to: `tcp:127.0.0.1:${host.address().port}` }];
  writeFileSync(
    config,
    JSON.stringify({ mobile: { mncc: join(folder, "mncc") }, media: { workers: 1 }, routes }),
  );
  const gateway = iwf(test, "run", "-c", config);
  await until(
    () => gateway.stderr.includes(join(folder, "mncc")),
    () => `the gateway to look for its MSC: ${gateway.stderr}`,
  );
  const mobile = await dialPty(test, "-c", config, ...args);
  if (mobile.stderr.includes("No running gateway")) throw new Error(mobile.stderr);
  return { gateway, mobile };
}

function attempt(transfer) {
  try {
    return transfer();
  } catch (error) {
    if (error.code === "EAGAIN") return 0;
    throw error;
  }
}

/** Opens the port for one transfer, as a shell script does, and sets no modes. */
async function using(path, use) {
  const fd = openSync(path, PORT_FLAGS | constants.O_NONBLOCK);
  try {
    return await use(fd);
  } finally {
    closeSync(fd);
  }
}

/** Writes what fits now, and says how much. */
export const offer = (path, octets) => using(path, (fd) => attempt(() => writeSync(fd, octets)));

export function write(path, data) {
  let rest = Buffer.from(data, "latin1");
  return using(path, (fd) =>
    until(
      () => (rest = rest.subarray(attempt(() => writeSync(fd, rest)))).length === 0,
      () => `room for ${rest.length} octets`,
    ),
  );
}

/** Reads up to and including `ending`, and not an octet more. */
export function readUntil(path, ending) {
  const [octet, last] = [Buffer.alloc(1), ending.charCodeAt(ending.length - 1)];
  let text = "";
  return using(path, async (fd) => {
    const arrived = () => {
      while (attempt(() => readSync(fd, octet)) > 0) {
        text += octet.toString("latin1");
        if (octet[0] === last && text.endsWith(ending)) return true;
      }
      return false;
    };
    await until(arrived, () => `${JSON.stringify(ending)} after ${JSON.stringify(text.slice(-200))}`);
    return text;
  });
}

export async function chat(path, line, result) {
  await write(path, `${line}\r`);
  return readUntil(path, `\r\n${result}\r\n`);
}

/** Needs S12=5. The pause is many guard times, since the mobile may be late in reading what came before. */
export async function escape(path) {
  await sleep(1000);
  await write(path, "+++");
  return readUntil(path, "\r\nOK\r\n");
}
