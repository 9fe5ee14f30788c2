// Call set-ups from SIPp as an MSC, through `iwf run`, to SIPp as a carrier; then the same calls through Kamailio.
//   node bench/sip.js [--rate 200] [--seconds 60] [--hold 100] [--bearer HEX] [--profile FOLDER]
import console from "node:console";
import { once } from "node:events";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join, resolve } from "node:path";
import process from "node:process";
import { setTimeout as sleep } from "node:timers/promises";
import { pathToFileURL } from "node:url";
import { parseArgs } from "node:util";
import { cpuMs, folder, listening, mainThreadMs, start, startSipp } from "./sip/processes.js";

const text = (value) => ({ type: "string", default: value });
const { rate, seconds, hold, bearer, profile } = parseArgs({
  // The bearer is 9600 bit/s V.110, non-transparent.
  options: {
    rate: text("200"),
    seconds: text("60"),
    hold: text("100"),
    bearer: text("a18889211563a0"),
    profile: text(""),
  },
}).values;

const ROOT = resolve(import.meta.dirname, "..");
const [MSC, CARRIER] = ["127.0.0.3", "127.0.0.2"];
const [GATEWAY_PORT, PROXY_PORT, SIPP_PORT] = [9060, 9062, 9070];
// As the gateway chooses by itself.
const workers = Math.min(availableParallelism(), 4);
const WARM_UP_S = 10;
/** A finished transaction is kept for 32 s (RFC 3261 17). */
const LINGER_MS = 35_000;

/** Places the calls, and gives the counts of both SIPps, and what `meters` went up by for each call. */
async function place(port, duration, meters, lingerMs) {
  const calls = rate * duration;
  const callee = startSipp("callee.xml", CARRIER, SIPP_PORT, []);
  await listening(SIPP_PORT, callee);
  const before = meters.map((meter) => meter());
  const began = Date.now();
  const caller = startSipp("caller.xml", MSC, SIPP_PORT, [
    ...["-s", "5551234", "-key", "bearer", bearer, "-r", rate, "-m", calls, "-l", calls, "-d", hold],
    `127.0.0.1:${port}`,
  ]);
  await caller.ended;
  const tookS = (Date.now() - began) / 1000;
  const calleeMs = cpuMs(callee) / calls;
  const [atCaller, atCallee] = await Promise.all([caller.counts(), callee.counts(), sleep(lingerMs)]);
  const cpu = meters.map((meter, i) => (meter() - before[i]) / calls);
  return { calls, tookS, atCaller, atCallee, calleeMs, cpu };
}

async function measureGateway() {
  const config = {
    mobile: { peers: { msc: { peer: `udp:${MSC}:${SIPP_PORT}` } } },
    sip: { listen: `udp:127.0.0.1:${GATEWAY_PORT}` },
    trunks: { pstn: { peer: `udp:${CARRIER}:${SIPP_PORT}`, codecs: ["PCMA", "CLEARMODE"] } },
    routes: [{ called: "*", to: "trunk:pstn" }],
    records: "calls.jsonl",
    media: { workers },
  };
  writeFileSync(join(folder, "iwf.yaml"), JSON.stringify(config));
  // Unlike a flag, NODE_OPTIONS reaches the media workers too.
  const probe = `NODE_OPTIONS=--import=${pathToFileURL(join(ROOT, "bench/sip/probe.js"))}`;
  const run = [process.execPath, "--expose-gc", join(ROOT, "dist/src/cli/main.js"), "run", "-c", "iwf.yaml"];
  const gateway = start("iwf", "env", [probe, run], ["ipc"]);
  await listening(GATEWAY_PORT, gateway);
  const ask = async (action, argument) => (
    gateway.send({ workers, action, argument }),
    (await once(gateway, "message"))[0]
  );
  const memory = {};
  const weigh = async (when) => (memory[when] = await ask("weigh"));
  const records = () => readFileSync(join(folder, "calls.jsonl"), "utf8").trim().split("\n").map(JSON.parse);

  await weigh("started");
  // Compiled code and pools are memory too, but no leak.
  await place(GATEWAY_PORT, WARM_UP_S, [], LINGER_MS);
  await weigh("warmed up");
  const earlier = records().length;
  if (profile) await ask("startProfile");
  const result = await place(
    GATEWAY_PORT,
    seconds,
    [() => cpuMs(gateway), () => mainThreadMs(gateway)],
    LINGER_MS,
  );
  if (profile) await ask("endProfile", resolve(profile));
  await weigh("after the run");
  memory.peak = 1024 * /VmHWM:\s+(\d+)/.exec(readFileSync(`/proc/${gateway.pid}/status`, "ascii"))[1];
  gateway.kill("SIGINT");
  await gateway.ended;
  const [good, bad] = [[], []];
  for (const record of records().slice(earlier))
    (record.cause === 16 && record.answeredAt ? good : bad).push(record);
  for (const reason of new Set(bad.map((record) => record.reason))) console.log(`Failed: ${reason}`);
  return { ...result, memory, recorded: good.length };
}

/** The shipped dispatcher, with the callee as its one node. It passes no media, and keeps no record. */
async function measureKamailio() {
  writeFileSync(join(folder, "list"), `1 sip:${CARRIER}:${SIPP_PORT}\n3 sip:${MSC}:${SIPP_PORT}\n`);
  const kamailio = start("kamailio", "/usr/sbin/kamailio", [
    ["-f", join(ROOT, "docker/kamailio/kamailio.cfg"), "-DD", "-E", "-Y", folder, "-m", 256, "--atexit=no"],
    ["-A", `TRUNK_SIDE=udp:127.0.0.1:${GATEWAY_PORT}`, "-A", `MOBILE_SIDE=udp:127.0.0.1:${PROXY_PORT}`],
    ["-A", `LIST_FILE="${join(folder, "list")}"`],
  ]);
  await listening(PROXY_PORT, kamailio);
  const result = await place(PROXY_PORT, Math.min(seconds, 20), [() => cpuMs(kamailio)], 6000);
  kamailio.kill("SIGTERM");
  await kamailio.ended;
  return result;
}

if (profile) mkdirSync(profile, { recursive: true });
const ours = await measureGateway();
const theirs = await measureKamailio();

const round = (value, digits = 2) => Number(value.toFixed(digits));
const row = ({ calls, tookS, atCaller, atCallee, cpu }) => ({
  calls,
  seconds: round(tookS, 1),
  "good at caller": atCaller.successful,
  "good at callee": atCallee.successful,
  repeats: atCaller.repeats + atCallee.repeats,
  "ms to answer": round(atCaller.answerMs, 1),
  "CPU ms a call": round(cpu[0]),
});
console.table({ iwf: row(ours), Kamailio: row(theirs) });
const [all, main] = ours.cpu;
console.log(`iwf's good records: ${ours.recorded}. Its main thread: ${round(main)} ms a call.`);
console.log(
  `iwf / Kamailio: ${round(all / theirs.cpu[0], 1)}. iwf / SIPp's callee: ${round(all / ours.calleeMs, 1)}.`,
);

const { peak, ...levels } = ours.memory;
const mb = (bytes) => round(bytes / 2 ** 20, 1);
const level = ({ main, media, rss }) => ({
  "main heap, MB": mb(main),
  "media heaps, MB": mb(media),
  "RSS, MB": mb(rss),
});
console.table(Object.fromEntries(Object.entries(levels).map(([when, figures]) => [when, level(figures)])));
const heapOf = (when) => levels[when].main + levels[when].media;
const kept = (heapOf("after the run") - heapOf("warmed up")) / ours.calls;
console.log(`Heap kept: ${round(kept, 0)} bytes a call. Peak RSS: ${mb(peak)} MB.`);

const counts = [ours.atCaller.successful, ours.atCallee.successful, ours.recorded];
process.exitCode = counts.every((count) => count === ours.calls) ? 0 : 1;
