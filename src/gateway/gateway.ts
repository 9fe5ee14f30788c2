/** Puts a gateway together from its configuration, and takes it apart again. */

import type { Logger } from "pino";
import { CAUSE } from "../../codecs/cause.js";
import { RecordFile } from "../admin/records.js";
import { openAdminServer } from "../admin/server.js";
import type { Config } from "../config/index.js";
import type { Dial, Page, Party, PartyListener, SetupHandler } from "../core/call/party.js";
import type { Policy } from "../core/call/policy.js";
import type { CallRecord } from "../core/call/record.js";
import { hostAndPort } from "../core/routing/find-route.js";
import { MediaPool } from "../media/pool.js";
import { MnccClient } from "../signalling/mncc/index.js";
import { NmtSide } from "../signalling/nmt/index.js";
import { NumberPort } from "../signalling/port.js";
import { SipSide } from "../signalling/sip/index.js";
import { Monitor } from "./monitor.js";
import { Switchboard } from "./switchboard.js";

export interface Gateway {
  /** The admin port, such as "http://127.0.0.1:8080", if one is configured. */
  readonly adminUrl: string | undefined;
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

/** Resolves once every port is open. The MSC may come later. Rejects with a sentence. */
export async function openGateway(config: Config, log: Logger): Promise<Gateway> {
  const opened: { close(): Promise<void> | void }[] = [];
  const keep = <Part extends (typeof opened)[number]>(part: Part): Part => (opened.unshift(part), part);
  const closeAll = async (): Promise<void> => {
    for (const part of opened) await part.close();
  };

  try {
    const monitor = keep(new Monitor());
    const records =
      config.records === undefined ? undefined : keep(await RecordFile.open(config.records, log));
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
    const { routes, numbers, subscribers, rlp, modems, mobile } = config;
    const defaultVia = mobile.mncc === undefined ? mobile.peers[0] : undefined;
    const policy = { routes, numbers, subscribers, rlp, modems, defaultVia, onNmtLines: onNmtLines(config) };
    const switchboard = new Switchboard(policy, {
      media,
      dial,
      log,
      onRecord,
      maxCalls: config.maxCalls,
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
    for (const number of numbers)
      if (number.listen) keep(await NumberPort.open(number, number.listen, log, onSetup));
    keep({ close: () => switchboard.close(SHUTTING_DOWN) });
    // Only now can a call from a mobile be put through.
    mncc?.connect();
    nmt?.open(onSetup);

    const adminUrl = admin && `http://${hostAndPort(admin.address.address, admin.address.port)}`;
    if (adminUrl !== undefined) log.info(`The admin port is ${adminUrl}`);
    let closing: Promise<void> | undefined;
    let draining = false;
    const problem = (): string | undefined => (closing || draining ? SHUTTING_DOWN.reason : mncc?.problem);
    monitor.watch({ switchboard, media, sip, mncc, records, problem });
    const drain = (): Promise<void> => {
      draining = true;
      if (switchboard.calls > 0) log.info(`Draining: the running calls have up to ${config.drain} s to end.`);
      void sip.unregister();
      return switchboard.drain(SHUTTING_DOWN, 1000 * config.drain);
    };
    return { adminUrl, drain, close: () => (closing ??= closeAll()) };
  } catch (error) {
    await closeAll();
    throw error;
  }
}
