// The processes of the SIP benchmark, all on loopback, and what they cost.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, openSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { setTimeout as sleep } from "node:timers/promises";

export const folder = mkdtempSync(join(tmpdir(), "iwf-bench-"));
const TICK_MS = 1000 / Number(execFileSync("getconf", ["CLK_TCK"]));
const running = new Set();

process.on("exit", () => {
  // Kamailio ends its workers on SIGTERM.
  for (const child of running) child.kill(child.spawnfile.endsWith("kamailio") ? "SIGTERM" : "SIGKILL");
  rmSync(folder, { recursive: true, maxRetries: 3 });
});
for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => process.exit(1));

/** Its standard error is in `log()`. */
export function start(name, command, args, moreStreams = []) {
  const file = join(folder, `${name}.log`);
  const stdio = ["ignore", "ignore", openSync(file, "w"), ...moreStreams];
  const child = spawn(command, args.flat().map(String), {
    cwd: folder,
    detached: name === "kamailio",
    stdio,
  });
  if (child.pid !== undefined) running.add(child);
  const ended = once(child, "exit").then(() => running.delete(child));
  return Object.assign(child, { ended, log: () => readFileSync(file, "utf8") });
}

async function until(probe, child) {
  for (let tries = 0; !probe(); tries++) {
    if (tries === 300 || !running.has(child))
      throw new Error(`${child.spawnfile} did not start: ${child.log()}`);
    await sleep(100);
  }
}

export const listening = (port, child) =>
  until(
    () => readFileSync("/proc/net/udp", "ascii").includes(`007F:${port.toString(16).toUpperCase()} `),
    child,
  );

function ticksIn(file) {
  const fields = readFileSync(file, "ascii").split(") ")[1].split(" ");
  return Number(fields[11]) + Number(fields[12]);
}

/** User and system time, in ms, of a process with its children; or of its main thread alone. */
export function cpuMs({ pid }) {
  const children = readFileSync(`/proc/${pid}/task/${pid}/children`, "ascii").split(" ").filter(Boolean);
  return [pid, ...children].reduce((sum, each) => sum + TICK_MS * ticksIn(`/proc/${each}/stat`), 0);
}
export const mainThreadMs = ({ pid }) => TICK_MS * ticksIn(`/proc/${pid}/task/${pid}/stat`);

let sipps = 0;

/** `counts()` ends it, once its calls are over, and gives its own statistics. */
export function startSipp(scenario, address, port, args) {
  const name = `sipp${++sipps}`;
  const sipp = start(name, "sipp", [
    ["-sf", join(import.meta.dirname, scenario), "-i", address, "-p", port, "-bind_local", "-mi", address],
    ["-ci", "127.0.0.1", "-nostdin", "-buff_size", 1 << 22, "-recv_timeout", 40_000],
    ["-trace_stat", "-stf", `${name}.csv`, "-trace_err", "-error_file", `${name}.errors`],
    // A repeated message is legal, and by default would abort the call. A missing one still fails it.
    ["-default_behaviors", "none"],
    args,
  ]);
  async function counts() {
    sipp.kill("SIGUSR1");
    await sipp.ended;
    const rows = readFileSync(join(folder, `${name}.csv`), "ascii")
      .trim()
      .split("\n");
    const field = (title) => rows.at(-1).split(";")[rows[0].split(";").indexOf(`${title}(C)`)];
    const [, , seconds, micros] = field("ResponseTime1")?.split(":") ?? [];
    return {
      successful: Number(field("SuccessfulCall")),
      repeats: Number(field("Retransmissions")),
      answerMs: 1000 * seconds + micros / 1000,
    };
  }
  return Object.assign(sipp, { counts });
}
