/** Puts a new configuration in force for new calls: wholly, or not at all. */

import * as E from "fp-ts/lib/Either.js";
import type { Logger } from "pino";
import { decodeConfig, loadConfig, type Config } from "../config/index.js";
import type { NumberPorts } from "../signalling/ports.js";
import type { SipSide } from "../signalling/sip/index.js";
import { setLevel } from "./log.js";

export interface ReloadState {
  /** Of the last attempt, in milliseconds since 1970. */
  readonly at: number | null;
  /** Why it failed, with a line for each fault. */
  readonly problem: string | undefined;
  /** The keys in which the last good file differs from what is in force. */
  readonly needRestart: readonly string[];
}

export interface ReloadParts {
  readonly sip: SipSide;
  readonly ports: NumberPorts;
  readonly log: Logger;
  /** Hands the configuration to call control. It must not throw. */
  readonly apply: (config: Config) => void;
}

/** From the path of a file, or from an object of the same shape. It throws with one line for each fault. */
export function readConfiguration(source: string | object): { config: Config; warnings: string[] } {
  const outcome = typeof source === "string" ? loadConfig(source) : decodeConfig(source);
  if (E.isLeft(outcome)) throw new Error(outcome.left.join("\n"));
  return outcome.right;
}

/** Every key that is not named here keeps the value that it had at the start. */
function merge(running: Config, next: Config): Config {
  const { trunks, routes, numbers, subscribers, modems, rlp, maxCalls, drain, log } = next;
  const mobile = { ...running.mobile, peers: next.mobile.peers };
  const nmt = running.nmt &&
    next.nmt && { nmt: { ...next.nmt, system: running.nmt.system, stations: running.nmt.stations } };
  return Object.assign({}, running, nmt, {
    mobile,
    trunks,
    routes,
    numbers,
    subscribers,
    modems,
    rlp,
    maxCalls,
    drain,
    log,
  });
}

/** Such as "rtp.ports". */
function keysThatDiffer(a: unknown, b: unknown, path: readonly string[] = []): string[] {
  const text = (value: unknown): string =>
    JSON.stringify(value, (_, each: unknown) =>
      typeof each === "function" ? (each as () => unknown)() : each,
    );
  if (text(a) === text(b)) return [];
  const [first, second] = [a ?? {}, b ?? {}] as [Record<string, unknown>, Record<string, unknown>];
  if (path.length === 2 || [first, second].some((each) => typeof each !== "object" || Array.isArray(each)))
    return [path.join(".")];
  return Object.keys({ ...first, ...second }).flatMap((key) =>
    keysThatDiffer(first[key], second[key], [...path, key]),
  );
}

export class Reloader {
  state: ReloadState = { at: null, problem: undefined, needRestart: [] };

  private last: Promise<unknown> = Promise.resolve();
  private closed = false;

  constructor(
    /** What is in force. */
    public config: Config,
    private readonly parts: ReloadParts,
  ) {}

  /** Resolves with the changed keys that need a restart. Reloads run one after the other. */
  reload(source: string | object | undefined): Promise<readonly string[]> {
    const { log } = this.parts;
    const outcome = this.last.then(async () => {
      try {
        const needRestart = await this.load(source);
        this.state = { at: Date.now(), problem: undefined, needRestart };
        if (needRestart.length > 0)
          log.warn(`These keys have changed, and need a restart: ${needRestart.join(", ")}.`);
        log.info("The configuration has been reloaded.");
        return needRestart;
      } catch (error) {
        const problem = (error as Error).message;
        this.state = { ...this.state, at: Date.now(), problem };
        for (const line of problem.split("\n")) log.error(`The old configuration stays in force. ${line}`);
        throw error;
      }
    });
    this.last = outcome.catch(() => undefined);
    return outcome;
  }

  /** A reload that is under way must not open a port behind the gateway's back. */
  async close(): Promise<void> {
    this.closed = true;
    await this.last;
  }

  private async load(source: string | object | undefined): Promise<string[]> {
    if (this.closed) throw new Error("The gateway is shutting down.");
    if (source === undefined) throw new Error("There is no configuration to read again.");
    const { sip, ports, log, apply } = this.parts;
    const { config: next, warnings } = readConfiguration(source);
    const config = merge(this.config, next);
    const { trunks, mobile } = config;
    if (next.mobile.mncc !== undefined && mobile.mncc === undefined)
      throw new Error("Calls to mobiles would go to mobile.mncc, and adding that needs a restart.");
    if (next.nmt && !config.nmt)
      throw new Error("Calls to mobiles would go to nmt, and adding that needs a restart.");
    const objection = sip.objectionTo([...trunks, ...mobile.peers]);
    if (objection !== undefined) throw new Error(objection);
    const commitPorts = await ports.prepare(config.numbers);

    // Nothing fails or waits from here on, so no call meets a mixture.
    this.config = config;
    setLevel(log, config.log.level);
    sip.replacePeers(trunks, mobile.peers);
    apply(config);
    commitPorts();
    for (const warning of warnings) log.warn(warning);
    return keysThatDiffer(config, next);
  }
}
