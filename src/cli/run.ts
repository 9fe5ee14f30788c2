import { startGateway } from "../gateway/start.js";
import { interrupted } from "./signals.js";

/** `iwf run` */
export async function run(file: string): Promise<void> {
  const stop = interrupted();
  const gateway = await startGateway(file);
  if ((await stop) === "SIGTERM") await Promise.race([gateway.drain(), interrupted()]);
  await gateway.close();
  // Connections of ended calls may still linger for their hosts, but the kernel finishes those.
  process.exit();
}
