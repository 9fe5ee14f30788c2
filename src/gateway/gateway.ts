/** Puts a gateway together from its configuration, and takes it apart again. */

import type { Logger } from "pino";
import { CAUSE } from "../../codecs/cause.js";
import { Metrics, type GatewayStatus } from "../admin/metrics.js";
import { RecordFile } from "../admin/records.js";
import { openAdminServer } from "../admin/server.js";
import type { Config } from "../config/index.js";
import type { CallRecord } from "../core/call/record.js";
import { hostAndPort } from "../core/routing/find-route.js";
import { MediaPool } from "../media/pool.js";
import { MnccClient } from "../signalling/mncc/index.js";
import { SipEndpoint } from "../signalling/sip/index.js";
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
    let status = (): GatewayStatus => ({ problem: "The gateway is starting.", calls: 0 });
    const metrics = new Metrics(() => status());
    const records =
      config.records === undefined ? undefined : keep(await RecordFile.open(config.records, log));
    const admin = config.admin && keep(await openAdminServer(config.admin.listen, () => status(), metrics));
    const sip = keep(await SipEndpoint.open({ listen: config.sip.listen, log }));
    const media = keep(await MediaPool.open(config.rtp, config.media.workers, log));

    const adminUrl = admin && `http://${hostAndPort(admin.address.address, admin.address.port)}`;
    for (const { host, port } of sip.addresses) log.info(`SIP listens on udp:${hostAndPort(host, port)}`);
    if (adminUrl !== undefined) log.info(`The admin port is ${adminUrl}`);

    const onRecord = (record: CallRecord): void => {
      metrics.count(record);
      records?.write(record);
    };
    const switchboard = new Switchboard(
      { routes: config.routes, rlp: config.rlp },
      { media, sip, log, onRecord },
    );
    const mncc = keep(
      new MnccClient(config.mobile.mncc, log, (setup, caller) => switchboard.setup(setup, caller)),
    );
    keep({ close: () => switchboard.close(SHUTTING_DOWN) });

    let closing: Promise<void> | undefined;
    status = () => ({ problem: closing ? SHUTTING_DOWN.reason : mncc.problem, calls: switchboard.calls });
    return { adminUrl, close: () => (closing ??= closeAll()) };
  } catch (error) {
    await closeAll();
    throw error;
  }
}
