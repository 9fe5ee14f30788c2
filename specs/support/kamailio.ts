/** Runs Debian's Kamailio as an outside peer. Each configuration binds it to loopback, with no DNS. */

import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { promisify } from "node:util";
import { atEnd, scratchFolder } from "./iwf.js";
import { until } from "./until.js";

/** `defines` are given with -A. It resolves once Kamailio answers on its control socket. */
export async function startKamailio(file, defines) {
  const folder = scratchFolder();
  const args = [
    ...["-f", file, "-DD", "-E", "-Y", folder, "-w", folder, "-m", "32", "--atexit=no"],
    ...Object.entries(defines).flatMap(([name, value]) => ["-A", `${name}=${value}`]),
  ];
  // It has a process group of its own, so that its workers can be ended with it.
  const child = spawn("/usr/sbin/kamailio", args, { detached: true, stdio: ["ignore", "ignore", "pipe"] });
  await once(child, "spawn").catch((cause) => {
    throw new Error("The interop tests need Debian's kamailio and kamailio-tls-modules", { cause });
  });
  const closed = once(child, "close");
  const running = () => child.exitCode === null && child.signalCode === null;
  const stop = () => (running() && process.kill(-child.pid, "SIGKILL"), closed);
  atEnd(stop);

  const socket = `unix:${join(folder, "kamailio_ctl")}`;
  const kamailio = {
    log: "",
    stop,
    command: async (...words) =>
      (await promisify(execFile)("/usr/sbin/kamcmd", ["-s", socket, ...words])).stdout,
  };
  child.stderr.on("data", (data) => (kamailio.log += data));
  await until(
    () => {
      if (child.exitCode !== null) throw new Error(`Kamailio did not start:\n${kamailio.log}`);
      return kamailio.command("core.version").catch(() => false);
    },
    () => `Kamailio:\n${kamailio.log}`,
  );
  return kamailio;
}
