import { setFlagsFromString } from "node:v8";
import { followLogFile } from "../gateway/log-file.js";
import { createLog } from "../gateway/log.js";
import { startGateway } from "../gateway/start.js";
import { interrupted } from "./signals.js";

/**
 * What a set-up allocates lives for 32 s or more, so V8 would grow the main thread's young generation to 32 MB,
 * which saves no time. Its limit cannot be set in a running process, but its growth can. Another V8 might not
 * know the flag, and would complain in the log.
 */
function holdYoungGeneration(): void {
  if (process.versions.v8.startsWith("11.")) setFlagsFromString("--semi-space-growth-factor=1");
}

/** `iwf run` */
export async function run(file: string): Promise<void> {
  const stop = interrupted();
  const reopenLog = followLogFile();
  // Before the start, which the signal would otherwise kill.
  process.on("SIGHUP", () => {
    const problem = reopenLog();
    if (problem !== undefined) createLog("error").error(problem);
    // The gateway has logged why a reload failed.
    starting.then((gateway) => gateway.reload()).catch(() => undefined);
  });
  const starting = startGateway(file);
  const gateway = await starting;
  holdYoungGeneration();
  if ((await stop) === "SIGTERM") await Promise.race([gateway.drain(), interrupted()]);
  await gateway.close();
  // Connections of ended calls may still linger for their hosts, but the kernel finishes those.
  process.exit();
}
