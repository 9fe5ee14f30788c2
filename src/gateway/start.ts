import * as E from "fp-ts/lib/Either.js";
import type { Logger } from "pino";
import { decodeConfig, loadConfig } from "../config/index.js";
import { openGateway, type Gateway } from "./gateway.js";
import { createLog } from "./log.js";

/**
 * Starts a gateway from the path of a configuration file, or from an object of the same shape. It
 * rejects with a message that has one line for each fault. Without `logger` it logs to standard error.
 */
export async function startGateway(
  configuration: string | object,
  options: { readonly logger?: Logger } = {},
): Promise<Gateway> {
  const outcome = typeof configuration === "string" ? loadConfig(configuration) : decodeConfig(configuration);
  if (E.isLeft(outcome)) throw new Error(outcome.left.join("\n"));
  const { config, warnings } = outcome.right;
  const log = options.logger ?? createLog(config.log.level);
  for (const warning of warnings) log.warn(warning);
  return openGateway(config, log);
}
