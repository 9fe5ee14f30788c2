import { followLogFile } from "../gateway/log-file.js";
import { createLog } from "../gateway/log.js";
import { startGateway } from "../gateway/start.js";
import { interrupted } from "./signals.js";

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
  if ((await stop) === "SIGTERM") await Promise.race([gateway.drain(), interrupted()]);
  await gateway.close();
  // Connections of ended calls may still linger for their hosts, but the kernel finishes those.
  process.exit();
}
