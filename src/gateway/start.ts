import type { Logger } from "pino";
import { openGateway, type Gateway } from "./gateway.js";
import { createLog } from "./log.js";
import { readConfiguration } from "./reloader.js";

/**
 * Starts a gateway from the path of a configuration file, or from an object of the same shape. It
 * rejects with a message that has one line for each fault. Without `logger` it logs to standard error.
 */
export async function startGateway(
  configuration: string | object,
  options: { readonly logger?: Logger } = {},
): Promise<Gateway> {
  const { config, warnings } = readConfiguration(configuration);
  const log = options.logger ?? createLog(config.log.level);
  for (const warning of warnings) log.warn(warning);
  return (await openGateway(config, log, configuration)).gateway;
}
