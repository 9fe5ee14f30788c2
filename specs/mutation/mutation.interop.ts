import { expect, test } from "vitest";
import { expectDataBothWays, testData } from "../support/bench.js";
import { until } from "../support/until.js";
import { openRig } from "./rig.js";
import { isupStorm, mediaStorm, mnccStorm, sdpStorm, sipStorm } from "./storms.js";
import { udpQueue } from "./udp-queue.js";

/** MUTANTS=n makes a shorter run, and SEED=n another. */
const COUNT = Number(process.env.MUTANTS ?? 100_000);
const LIMIT_MS = 900_000;
/** Two seconds at 9600 bit/s. */
const AHEAD = 1920;

/** Keeps a direction of the call full. Gives the function that stops, and expects every byte to have arrived. */
function keepSending(from, to, seed) {
  const data = testData(LIMIT_MS, seed);
  // An ISDN terminal hears no frames until the call is connected.
  const [before, faultsBefore] = [to.received.length, to.faults.length];
  let sent = 0;
  const timer = setInterval(
    () => from.write(data.subarray(sent, (sent = to.received.length - before + AHEAD))),
    250,
  ).unref();
  return async () => {
    clearInterval(timer);
    await until(() => to.received.length >= before + sent, "the last data", 20_000).catch(() => undefined);
    const received = to.received.subarray(before);
    const firstWrong = received.findIndex((octet, i) => octet !== data[i]);
    const outcome = {
      missing: sent - received.length,
      firstWrong,
      faults: to.faults.slice(faultsBefore, faultsBefore + 3),
    };
    expect.soft(outcome, `${sent} bytes`).toEqual({ missing: 0, firstWrong: -1, faults: [] });
  };
}

const total = (seen, kinds) => kinds.reduce((sum, kind) => sum + (seen[kind] ?? 0), 0);

test(
  `${COUNT} mutants each of SIP, SDP, ISUP, MNCC, RTP and RTCP raise no exception, and a data call meanwhile loses nothing`,
  async () => {
    const rig = await openRig();
    const { gateway, near, far, trunks, msc } = rig;
    await expectDataBothWays(near.mobile, far.terminal, 100);
    const directions = [keepSending(near.mobile, far.terminal, 1), keepSending(far.terminal, near.mobile, 2)];

    const storms = Promise.all([
      sipStorm(rig, trunks.sip, COUNT).then(() => sipStorm(rig, trunks.stream, COUNT / 10)),
      sdpStorm(rig, trunks.sdp, COUNT),
      isupStorm(rig, trunks.isup, COUNT).then(() => mediaStorm(rig, COUNT)),
      mnccStorm(rig, COUNT),
    ]);
    await Promise.race([storms, gateway.exited]);
    if (gateway.code !== undefined) throw new Error(`The gateway ended:\n${gateway.stderr.slice(-3000)}`);
    // Before the log is read, which holds up this process and with it the call.
    await Promise.all(directions.map((finish) => finish()));
    await near.hangUp();

    // A worker reports an exception as the reason for clearing its call. Node's own output is not JSON.
    const alarming = /^(?!\{)|"level":("error"|"fatal"|[56]0)|"err":|media failed|worker died/;
    expect(
      gateway.stderr
        .split("\n")
        .slice(0, -1)
        .filter((line) => alarming.test(line))
        .slice(0, 10),
    ).toEqual([]);

    // The mutants were read, and were not all turned away at the door.
    expect(udpQueue(rig.udpPort).drops).toBe(0);
    expect(total(trunks.sdp.seen, [200, 486, 488])).toBeGreaterThan(0.97 * COUNT);
    expect(total(trunks.isup.seen, [200, 400, 415, 481, 486, 488, 500])).toBeGreaterThan(0.99 * COUNT);
    for (const kind of [200, 400, 481, 486, "ACK"])
      expect(trunks.sip.seen[kind], String(kind)).toBeGreaterThan(COUNT / 1000);
    expect(trunks.stream.seen[200]).toBeGreaterThan(COUNT / 1000);
    for (const type of ["RTP_CONNECT", "HOLD_REJ", "MODIFY_REJ"])
      expect(msc.seen[type], type).toBeGreaterThan(COUNT / 1000);

    const { mobile, fixed, cause } = await gateway.recordTo("987654");
    expect(cause).toBe(16);
    for (const { rtp } of [mobile, fixed]) expect(rtp).toMatchObject({ lostMs: 0, late: 0, restarts: 0 });
    expect(mobile.rtp.foreign + fixed.rtp.foreign).toBeGreaterThanOrEqual(COUNT / 10);
  },
  LIMIT_MS,
);
