import { spawn } from "node:child_process";
import { closeSync, openSync } from "node:fs";
import { join } from "node:path";
import { pino } from "pino";
import { describe, expect, test } from "vitest";
import { MediaPool } from "../../dist/src/media/pool.js";
import { exchange, openBench } from "../support/bench.js";
import { atEnd, MANIFEST, ROOT, writeConfig } from "../support/iwf.js";
import { MscPeer } from "../support/msc-peer.js";
import { reservePorts } from "../support/ports.js";
import { openHost } from "../support/tcp-host.js";
import { until } from "../support/until.js";

async function twoPorts() {
  const { first, release } = await reservePorts();
  atEnd(release);
  return { first, last: first + 3 };
}

describe.concurrent("limits and faults", () => {
  test("a call that finds no RTP port gets cause 34, and a freed port is used again", async () => {
    const { first, last } = await twoPorts();
    const bench = await openBench({ hosts: 4, rtp: { ports: `${first}-${last}` }, media: { workers: 2 } });
    const [one, two] = [await bench.callHost(), await bench.callHost()];
    const refused = await bench.msc.dial(bench.nextHost().called);
    expect(await refused.ended()).toBe(34);
    await one.call.hangUp();
    await bench.gateway.recordOf(one.call);
    for (const ends of [two, await bench.callHost()])
      expect((await exchange(ends)).up).toEqual(ends.host.received);
  });

  test("a call whose RTP stops is cleared after 30 s, and says why", async () => {
    const bench = await openBench();
    let silent = false;
    const ends = await bench.callHost({ network: (datagram) => (silent ? [] : [datagram]) });
    await exchange(ends);
    silent = true;
    await new Promise((resolve) => ends.host.socket.once("close", resolve));
    expect(await bench.gateway.recordOf(ends.call)).toMatchObject({
      cause: 41,
      reason: "No RTP came from the mobile side for 30 s.",
    });
  });

  test("a transparent call's break crosses a telnet route both ways", async () => {
    const server = await openHost();
    const bench = await openBench({ routes: [{ called: "1", to: server.to.replace("tcp:", "telnet:") }] });
    const { mobile } = await bench.msc.dial("1");
    const host = await server.connection();
    mobile.sending.push(...Array(960).fill(0), ...Array(20).fill(1));
    mobile.write(Buffer.from("a"));
    await until(() => host.received.at(-1) === 97);
    expect([[...host.received.subarray(-3)], mobile.faults]).toEqual([[255, 243, 97], []]);

    // This mobile knows no break: it reads the 250 ms as NULs without a stop bit.
    host.socket.write(Buffer.of(255, 243, 98));
    await until(() => mobile.received.at(-1) === 98);
    expect(mobile.received[0]).toBe(0);
    expect(mobile.faults).not.toEqual([]);
  });

  test("a log that cannot be written stops no call", async () => {
    const host = await openHost();
    const { file, mncc } = await writeConfig({ routes: [{ called: "*", to: host.to }] });
    const msc = new MscPeer(mncc);
    const full = openSync("/dev/full", "w");
    const child = spawn(process.execPath, [join(ROOT, MANIFEST.bin.iwf), "run", "-c", file], {
      stdio: ["ignore", "ignore", full],
    });
    atEnd(() => (child.kill("SIGKILL"), closeSync(full)));
    await until(() => msc.connections > 0);
    const { mobile } = await msc.dial("1");
    const ends = { mobile, host: await host.connection() };
    expect((await exchange(ends)).down).toEqual(mobile.received);
  });

  test("a worker that dies takes only its own call with it, and is replaced", async () => {
    const pool = await MediaPool.open(
      { address: "127.0.0.1", ports: await twoPorts() },
      2,
      pino({ level: "silent" }),
    );
    atEnd(() => pool.close());
    const events = [];
    pool.listener = (call, event) =>
      events.push(`${call} ${event.type}${event.cause ? ` ${event.cause.value}` : ""}`);
    const open = (call) => (
      pool.command(call, { type: "open", sides: ["mobile"] }),
      until(() => events.includes(`${call} opened`))
    );
    await open("a");
    await open("b");
    await pool.owners.get("a").worker.terminate();
    await until(() => pool.workers.length === 2 && events.length === 3);
    await open("c");
    expect(pool.owners.get("c")).not.toBe(pool.owners.get("b"));
    expect(events).toEqual(["a opened", "b opened", "a failed 41", "c opened"]);
  });
});
