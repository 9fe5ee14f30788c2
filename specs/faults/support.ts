import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { monitorEventLoopDelay } from "node:perf_hooks";
import { setTimeout as sleep } from "node:timers/promises";
import { pathToFileURL } from "node:url";
import koffi from "koffi";
import { expect } from "vitest";
import { stringify } from "yaml";
import { terminalOf, testData } from "../support/bench.js";
import { atEnd, runGateway, scratchFolder } from "../support/iwf.js";
import { NaiveMobile } from "../support/naive-mobile.js";
import { NaiveRlpMobile } from "../support/naive-rlp-mobile.js";
import { until } from "../support/until.js";

export const rlp = () => ({ mobile: new NaiveRlpMobile(9600), bearer: { transp: 1 } });
export const transparent = () => ({ mobile: new NaiveMobile(9600) });
let seeds = 100;
/** A transparent call cannot outlive a long stall of the machine, so a failure names the longest. */
const stalls = monitorEventLoopDelay({ resolution: 100 });
stalls.enable();

/** It pauses first, since tests poll it. */
export async function statusOf(gateway) {
  await sleep(150);
  return JSON.parse((await gateway.get("/api/status")).text);
}

/** Keeps data flowing both ways between two terminals. */
export function traffic(a, b) {
  const sent = [[], []];
  const write = () =>
    [a, b].forEach((end, i) => {
      const octets = testData(40, ++seeds);
      sent[i].push(octets);
      end.write(octets);
    });
  // A transparent terminal takes no data until its own status and the network's are ON.
  const ready = () => [a, b].every((end) => !(end instanceof NaiveMobile) || (end.on && end.networkOn));
  const timer = setInterval(() => (sent[0].length > 0 || ready()) && write(), 100);
  const firstWrong = (end, i) => Buffer.concat(sent[i]).findIndex((octet, at) => octet !== end.received[at]);
  const stop = () => clearInterval(timer);
  atEnd(stop);
  const arrived = () => {
    const lengths = sent.map((chunks) => 40 * chunks.length);
    return until(
      () => b.received.length >= lengths[0] && a.received.length >= lengths[1],
      () =>
        `${lengths} bytes: there are ${b.received.length} and ${a.received.length}, right up to ${[b, a].map(firstWrong)}. The longest stall: ${Math.round(stalls.max / 1e6)} ms`,
    );
  };
  return {
    stop,
    /** Resolves once data that is written now has arrived. */
    flowing: () => until(ready).then(write).then(arrived),
    async expectExact() {
      write();
      stop();
      await arrived();
      expect([b.received, a.received]).toEqual(sent.map((chunks) => Buffer.concat(chunks)));
    },
  };
}

/** A call of the bench to a host, with data flowing. */
export async function hostCall(bench, options = rlp()) {
  const { call, mobile, host } = await bench.callHost(options);
  const data = traffic(mobile, terminalOf(host));
  await data.flowing();
  return { call, host, ...data };
}

/** A call to a trunk of `openPhone`, in V.110, with data flowing. */
export async function trunkCall(msc, phone, called) {
  const far = await phone.expect(called, new NaiveMobile());
  const call = await msc.dial(called, rlp());
  await far.message("INVITE");
  far.respond(200, { codec: "CLEARMODE" });
  const data = traffic(call.mobile, far.terminal);
  await data.flowing();
  return { call, far, ...data };
}

/** Checks a call's data, hangs it up, and expects an ordinary record. */
export async function expectUnharmed(gateway, { call, expectExact }) {
  await expectExact();
  expect(call.cause).toBeUndefined();
  await call.hangUp();
  expect(await gateway.recordOf(call)).toMatchObject({ cause: 16, clearedBy: "mobile" });
}

/** Stops the gateway, and expects one record for each of these callers and no other. */
export async function expectOneRecordEach(gateway, calls) {
  gateway.child.kill("SIGINT");
  expect((await gateway.exited).code).toBe(0);
  const callers = (list) => list.map(({ calling }) => calling).sort();
  expect(callers(gateway.records())).toEqual(callers(calls));
}

/** Rewrites the file, sends SIGHUP, and gives the messages that are logged up to the verdict. */
export async function reload({ gateway, file }, contents) {
  const from = gateway.log().length;
  writeFileSync(file, typeof contents === "string" ? contents : stringify(contents));
  gateway.child.kill("SIGHUP");
  const since = () =>
    gateway
      .log()
      .slice(from)
      .map(({ msg }) => msg);
  await until(
    () => since().some((msg) => /has been reloaded|stays in force/.test(msg)),
    () => gateway.stderr,
  );
  return since().join("\n");
}

/** `runGateway`, with `sabotage(thread, fault)` and `hung(thread)` for its workers. */
export async function runWithSaboteur(written) {
  const folder = scratchFolder();
  const before = process.env;
  const preload = pathToFileURL(join(import.meta.dirname, "saboteur.js"));
  process.env = { ...before, NODE_OPTIONS: `--import=${preload}`, SABOTAGE: folder };
  // It spawns before it first waits, so no other test's process gets these.
  const starting = runGateway(written);
  process.env = before;
  const sabotage = (thread, fault) => writeFileSync(join(folder, String(thread)), fault);
  const hung = (thread) => until(() => !existsSync(join(folder, String(thread))));
  return Object.assign(await starting, { sabotage, hung });
}

const prlimit = koffi.load(null).func("int prlimit(int, int, const void *, void *)");
const RLIMIT_FSIZE = 1;

/** Like a full disk, but without root: none of our child's files grows beyond this, and a write may be cut short. */
export function limitFiles({ pid }, octets = -1) {
  expect(prlimit(pid, RLIMIT_FSIZE, BigInt64Array.of(BigInt(octets), -1n), null)).toBe(0);
}
