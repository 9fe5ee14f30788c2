/** Puts a gateway together from its configuration, and takes it apart again. */

import type { Logger } from "pino";
import { CAUSE } from "../../codecs/cause.js";
import { Metrics, type GatewayStatus } from "../admin/metrics.js";
import { RecordFile } from "../admin/records.js";
import { openAdminServer } from "../admin/server.js";
import type { Config } from "../config/index.js";
import type { Dial, Party, PartyListener, SetupHandler } from "../core/call/party.js";
import type { CallRecord } from "../core/call/record.js";
import { hostAndPort } from "../core/routing/find-route.js";
import { MediaPool } from "../media/pool.js";
import { MnccClient } from "../signalling/mncc/index.js";
import { NumberPort } from "../signalling/port.js";
import { PeerTable, presentCaller, SipEndpoint } from "../signalling/sip/index.js";
import { Switchboard } from "./switchboard.js";

export interface Gateway {
  /** The admin port, such as "http://127.0.0.1:8080", if one is configured. */
  readonly adminUrl: string | undefined;
  /** Clears the calls, writes their records and frees every resource. */
  close(): Promise<void>;
}

const SHUTTING_DOWN = { value: CAUSE.temporaryFailure, reason: "The gateway is shutting down." };

/** Resolves once every port is open. The MSC may come later. Rejects with a sentence. */
export async function openGateway(config: Config, log: Logger): Promise<Gateway> {
  const opened: { close(): Promise<void> | void }[] = [];
  const keep = <Part extends (typeof opened)[number]>(part: Part): Part => (opened.unshift(part), part);
  const closeAll = async (): Promise<void> => {
    for (const part of opened) await part.close();
  };

  try {
    let status = (): GatewayStatus => ({ problem: "The gateway is starting.", calls: 0, modems: 0 });
    const metrics = new Metrics(() => status());
    const records =
      config.records === undefined ? undefined : keep(await RecordFile.open(config.records, log));
    const admin = config.admin && keep(await openAdminServer(config.admin.listen, () => status(), metrics));
    const media = keep(await MediaPool.open(config.rtp, config.media.workers, log));

    const onRecord = (record: CallRecord): void => {
      metrics.count(record);
      records?.write(record);
    };
    const dial = (request: Dial, listener: PartyListener): Party =>
      (request.to.kind === "mobile" && !request.to.via ? mncc! : sip).dial(request, listener);
    const { routes, numbers, subscribers, rlp, modems, mobile } = config;
    const defaultVia = mobile.mncc === undefined ? mobile.peers[0] : undefined;
    const policy = { routes, numbers, subscribers, rlp, modems, defaultVia };
    const switchboard = new Switchboard(policy, { media, dial, log, onRecord });
    const onSetup: SetupHandler = (setup, caller) => switchboard.setup(setup, caller);

    const mncc =
      mobile.mncc === undefined
        ? undefined
        : keep(new MnccClient({ ...mobile, mncc: mobile.mncc }, log, onSetup));
    const peers = keep(new PeerTable(config.trunks, mobile.peers, log));
    const sip = keep(
      await SipEndpoint.open({
        listen: config.sip.listen,
        log,
        admit(source) {
          const known = peers.find(source);
          return known && ((call) => presentCaller(call, known, onSetup));
        },
      }),
    );
    for (const { host, port } of sip.addresses) log.info(`SIP listens on udp:${hostAndPort(host, port)}`);
    for (const number of numbers)
      if (number.listen) keep(await NumberPort.open(number, number.listen, log, onSetup));
    keep({ close: () => switchboard.close(SHUTTING_DOWN) });
    // Only now can a call from a mobile be put through.
    mncc?.connect();

    const adminUrl = admin && `http://${hostAndPort(admin.address.address, admin.address.port)}`;
    if (adminUrl !== undefined) log.info(`The admin port is ${adminUrl}`);
    let closing: Promise<void> | undefined;
    status = () => ({
      problem: closing ? SHUTTING_DOWN.reason : mncc?.problem,
      calls: switchboard.calls,
      modems: switchboard.modemsInUse,
    });
    return { adminUrl, close: () => (closing ??= closeAll()) };
  } catch (error) {
    await closeAll();
    throw error;
  }
}
