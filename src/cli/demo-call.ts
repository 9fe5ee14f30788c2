/** One call of `iwf demo`: both ends send random data, and what arrives is compared with it. */

import { randomBytes } from "node:crypto";
import { connect } from "node:net";
import type { Duplex } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { CAUSE } from "../../codecs/cause.js";
import { METER_NUMBER, type Network } from "../sim/network.js";
import { bearerOption, formatOption } from "./options.js";

export interface DemoCall {
  readonly title: string;
  readonly called: string;
  /** The bearer of a GSM mobile. Without one, the NMT mobile calls. */
  readonly cbst?: string;
  readonly format?: string;
  readonly halfRate?: boolean;
  /** What each end sends: once, or in each of `seconds`. */
  readonly octets: number;
  readonly seconds?: number;
  readonly clearedBy?: "far end";
}

export interface Outcome {
  readonly passed: boolean;
  /** It was cleared normally with data on its way, and all that came before was right. */
  readonly cutShort?: boolean;
  readonly cause: number | undefined;
  /** A line for each direction. */
  readonly comparison: readonly string[];
}

interface MobileCall {
  readonly terminal: Duplex;
  readonly ended: Promise<number>;
  hangUp(): void;
}

/** For the data that is still on its way when the last has been sent. */
const ARRIVAL_LIMIT_MS = 60_000;
const POLL_MS = 20;

class Station {
  sent = Buffer.alloc(0);
  received = Buffer.alloc(0);
  stream: Duplex | undefined;

  constructor(private readonly plan: DemoCall) {}

  attach(stream: Duplex): void {
    this.stream = stream;
    stream
      .on("data", (data: Buffer) => (this.received = Buffer.concat([this.received, data])))
      .write(this.sent);
  }

  send(): void {
    const mask = (1 << formatOption(this.plan.format ?? "8N1").dataBits) - 1;
    const data = randomBytes(this.plan.octets).map((octet) => octet & mask);
    this.sent = Buffer.concat([this.sent, data]);
    this.stream?.write(data);
  }
}

const intact = (from: Station, to: Station): boolean => to.received.equals(from.sent);

const rightSoFar = (from: Station, to: Station): boolean =>
  to.received.equals(from.sent.subarray(0, to.received.length));

const compare = (direction: string, from: Station, to: Station): string =>
  `${direction}: ${from.sent.length} bytes sent, ${to.received.length} received, ${intact(from, to) ? "identical" : "DIFFERENT"}`;

/** Gives nothing if the gateway closes the connection and calls no mobile. */
function poll({ msc, pollingPort }: Network, far: Station): Promise<MobileCall | undefined> {
  return new Promise((resolve) => {
    msc.handsets.set(METER_NUMBER, {
      called(call) {
        call.answer();
        resolve(call);
      },
    });
    const socket = connect({ host: "127.0.0.1", port: pollingPort, noDelay: true });
    far.attach(socket.on("error", () => undefined).on("close", () => resolve(undefined)));
  });
}

async function dial(plan: DemoCall, { msc, nmt }: Network): Promise<MobileCall> {
  const { called, cbst, format = "8N1", halfRate = false } = plan;
  if (cbst !== undefined)
    return msc.dial({ called, bearer: { ...bearerOption(cbst), format: formatOption(format) }, halfRate });
  const call = nmt!.dial(called);
  const ended = call.ended.then((sound) => (sound ? CAUSE.normalClearing : CAUSE.temporaryFailure));
  // The exchange learns of the end from the mobile's next frames.
  return { terminal: call.terminal, ended: ended.finally(() => sleep(600)), hangUp: () => call.hangUp() };
}

/** Places calls. Those that run at the same time must be to different numbers. */
export class Caller {
  private readonly farEnds = new Map<string, Station>();

  /** For `openNetwork`. */
  readonly answer = (stream: Duplex, called: string): void => this.farEnds.get(called)?.attach(stream);

  async place(plan: DemoCall, network: Network): Promise<Outcome> {
    const [mobile, far] = [new Station(plan), new Station(plan)];
    this.farEnds.set(plan.called, far);
    const call = await (plan.called === METER_NUMBER ? poll(network, far) : dial(plan, network));
    if (!call) return { passed: false, cause: undefined, comparison: [] };
    mobile.attach(call.terminal);

    const wait = async (ms: number, done = (): boolean => false): Promise<void> => {
      const deadline = Date.now() + ms;
      while (!done() && !call.terminal.readableEnded && Date.now() < deadline) await sleep(POLL_MS);
    };
    for (let second = 0; second < (plan.seconds ?? 1) && !call.terminal.readableEnded; second++) {
      if (second > 0) await wait(1000);
      mobile.send();
      far.send();
    }
    const arrived = (): boolean => Math.min(mobile.received.length, far.received.length) >= far.sent.length;
    await wait(ARRIVAL_LIMIT_MS, arrived);
    if (plan.clearedBy === "far end" && arrived()) far.stream?.end();
    else call.hangUp();
    const cause = await call.ended;
    // The gateway's last words on the call, and any stray character, come after the mobile's.
    await sleep(400);
    return {
      passed: intact(mobile, far) && intact(far, mobile) && cause === CAUSE.normalClearing,
      cutShort: rightSoFar(mobile, far) && rightSoFar(far, mobile) && cause === CAUSE.normalClearing,
      cause,
      comparison: [compare("mobile to far end", mobile, far), compare("far end to mobile", far, mobile)],
    };
  }
}
