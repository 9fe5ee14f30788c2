/** Puts a gateway together from its configuration, and takes it apart again. */

import type { Logger } from "pino";
import { CAUSE } from "../../codecs/cause.js";
import { openAdminServer } from "../admin/server.js";
import type { Config } from "../config/index.js";
import type { Dial, Page, Party, PartyListener, SetupHandler } from "../core/call/party.js";
import type { Policy } from "../core/call/policy.js";
import type { CallRecord } from "../core/call/record.js";
import { hostAndPort } from "../core/routing/find-route.js";
import { MediaPool } from "../media/pool.js";
import { MnccClient } from "../signalling/mncc/index.js";
import { NmtSide } from "../signalling/nmt/index.js";
import { NumberPorts } from "../signalling/ports.js";
import { SipSide } from "../signalling/sip/index.js";
import { Captures } from "./captures.js";
import { Monitor } from "./monitor.js";
import { Recorder } from "./recorder.js";
import { Reloader } from "./reloader.js";
import { Switchboard } from "./switchboard.js";

export interface Gateway {
  /** The admin port, such as "http://127.0.0.1:8080", if one is configured. */
  readonly adminUrl: string | undefined;
  /**
   * Reads the configuration again, or takes another, for new calls. Resolves with the changed keys that need
   * a restart. If it rejects, with one line for each fault, the old one is wholly in force.
   */
  reload(configuration?: string | object): Promise<readonly string[]>;
  /** Refuses new calls. Resolves when the running ones have ended, or after the seconds of `drain`. */
  drain(): Promise<void>;
  /** Clears the calls, writes their records and frees every resource. */
  close(): Promise<void>;
}

const SHUTTING_DOWN = { value: CAUSE.temporaryFailure, reason: "The gateway is shutting down." };

function onNmtLines({ nmt, mobile }: Config): Policy["onNmtLines"] {
  if (mobile.mncc === undefined && mobile.peers.length === 0) return "all";
  return nmt && new Set(nmt.subscribers.map(({ number }) => number));
}

function policyOf(config: Config): Policy {
  const { routes, numbers, subscribers, rlp, modems, mobile } = config;
  const defaultVia = mobile.mncc === undefined ? mobile.peers[0] : undefined;
  return { routes, numbers, subscribers, rlp, modems, defaultVia, onNmtLines: onNmtLines(config) };
}

/** Resolves once every port is open. The MSC may come later. Rejects with a sentence. A reload reads `source`. */
export async function openGateway(
  config: Config,
  log: Logger,
  source?: string | object,
): Promise<{ gateway: Gateway; ports: NumberPorts }> {
  const opened: { close(): Promise<void> | void }[] = [];
  const keep = <Part extends (typeof opened)[number]>(part: Part): Part => (opened.unshift(part), part);
  const closeAll = async (): Promise<void> => {
    for (const part of opened) await part.close();
  };

  try {
    const monitor = new Monitor();
    const records = config.records === undefined ? undefined : keep(await Recorder.open(config.records, log));
    const admin = config.admin && keep(await openAdminServer(config.admin, monitor, log));
    const nmt = config.nmt && new NmtSide(config.nmt, (command) => media.tellExchange(command), log);
    const media: MediaPool = keep(await MediaPool.open(config.rtp, config.media.workers, log, nmt));
    if (nmt) keep(nmt);

    const onRecord = (record: CallRecord): void => {
      monitor.metrics.count(record);
      records?.write(record);
    };
    const dial = (request: Dial | Page, listener: PartyListener): Party =>
      "subscriber" in request
        ? nmt!.page(request.subscriber, listener)
        : (request.to.kind === "mobile" && !request.to.via ? mncc! : sip).dial(request, listener);
    const { mobile, maxCalls } = config;
    const captures = keep(new Captures(media, log));
    const observers = records ? [records, captures] : [captures];
    const switchboard = new Switchboard(policyOf(config), {
      media,
      dial,
      log,
      onRecord,
      maxCalls,
      observers,
    });
    const onSetup: SetupHandler = (setup, caller) => switchboard.setup(setup, caller);

    const mncc =
      mobile.mncc === undefined
        ? undefined
        : keep(new MnccClient({ ...mobile, mncc: mobile.mncc }, log, onSetup));
    const unavailable = (): boolean => switchboard.refusal !== undefined;
    const sip = keep(
      await SipSide.open({
        settings: config.sip,
        trunks: config.trunks,
        mscs: mobile.peers,
        log,
        onSetup,
        unavailable,
      }),
    );
    for (const { transport, host, port } of sip.addresses)
      log.info(`SIP listens on ${transport}:${hostAndPort(host, port)}`);
    const ports = keep(new NumberPorts(log, onSetup));
    (await ports.prepare(config.numbers))();
    const apply = (next: Config): void => {
      switchboard.reconfigure(policyOf(next), next.maxCalls);
      if (next.nmt) nmt?.setRegister(next.nmt);
    };
    const reloader = keep(new Reloader(config, { sip, ports, log, apply }));
    keep({ close: () => switchboard.close(SHUTTING_DOWN) });
    // Only now can a call from a mobile be put through.
    mncc?.connect();
    nmt?.open(onSetup);

    const adminUrl = admin && `http://${hostAndPort(admin.address.address, admin.address.port)}`;
    if (adminUrl !== undefined) log.info(`The admin port is ${adminUrl}`);
    let closing: Promise<void> | undefined;
    let draining = false;
    const problem = (): string | undefined =>
      closing || draining ? SHUTTING_DOWN.reason : (mncc?.problem ?? media.problem);
    monitor.watch({ switchboard, media, sip, mncc, nmt, records, reloader, captures, problem });
    const drain = (): Promise<void> => {
      draining = true;
      const seconds = reloader.config.drain;
      if (switchboard.calls > 0) log.info(`Draining: the running calls have up to ${seconds} s to end.`);
      void sip.unregister();
      return switchboard.drain(SHUTTING_DOWN, 1000 * seconds);
    };
    const reload: Gateway["reload"] = (next = source) => reloader.reload(next);
    return { gateway: { adminUrl, reload, drain, close: () => (closing ??= closeAll()) }, ports };
  } catch (error) {
    await closeAll();
    throw error;
  }
}
