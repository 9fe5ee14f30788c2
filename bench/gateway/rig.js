// `iwf run` in a process of its own, with this one as its MSC, its trunk and its TCP host, all on loopback.
import { once } from "node:events";
import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { monitorEventLoopDelay } from "node:perf_hooks";
import process from "node:process";
import { setTimeout as sleep } from "node:timers/promises";
import { pathToFileURL } from "node:url";
import { pino } from "pino";
import { decodeMncc, encodeMncc, MNCC_HELLO } from "../../dist/codecs/mncc/index.js";
import { compileDsp, createDsp } from "../../dist/dsp/index.js";
import { PortAllocator } from "../../dist/src/media/port-allocator.js";
import { Ticker } from "../../dist/src/media/ticker.js";
import { listenSeqpacket } from "../../dist/src/signalling/mncc/seqpacket.js";
import { SipEndpoint } from "../../dist/src/signalling/sip/index.js";
import { folder, start } from "../sip/processes.js";
import { Call, HOST_NUMBER } from "./call.js";

/** For media, so that no other program's ports are met. */
export const [GATEWAY, DRIVER] = ["127.9.7.1", "127.9.7.2"];
const LOOPBACK = "127.0.0.1";
const MOST_TRIES = 12;

export async function until(done, seconds, complaint) {
  for (let i = 0; !done(); i++) {
    if (i === 10 * seconds) throw new Error(`${complaint} within ${seconds} s`);
    await sleep(100);
  }
}

/** User and system time of all the threads of a process, in µs, from the scheduler's own count. */
export function cpuUs({ pid }) {
  const nanoseconds = (task) => parseInt(readFileSync(`/proc/${pid}/task/${task}/schedstat`, "ascii"));
  return readdirSync(`/proc/${pid}/task`).reduce((sum, task) => sum + nanoseconds(task) / 1000, 0);
}

export class Rig {
  calls = new Map();
  stalls = monitorEventLoopDelay({ resolution: 50 });
  ticker = new Ticker();
  ports = new PortAllocator({ address: DRIVER, ports: { first: 10000, last: 19999 } });
  fail = (error) =>
    process.nextTick(() => {
      throw error;
    });

  #callref = 0;
  #msc = undefined;

  /** `wrapper` is a command, such as taskset, that runs the gateway. */
  async open({ iwf, workers, setupsPerS, nodeFlags }, wrapper = []) {
    Object.assign(this, { workers, setupsPerS });
    this.dsp = createDsp(await compileDsp());
    const [mncc, records] = [join(folder, "mncc"), join(folder, "calls.jsonl")];
    for (const file of [mncc, records]) rmSync(file, { force: true });
    const host = createServer({ noDelay: true }, (socket) => socket.on("error", () => {}).pipe(socket));
    await once(host.listen(0, LOOPBACK), "listening");
    const peer = { name: "gateway", peer: { transport: "udp", host: LOOPBACK, port: 0 } };
    const onInvite = (invite) => this.calls.get(Number(invite.called.slice(3))).onInvite(invite);
    const sip = await SipEndpoint.open({
      listen: [peer.peer],
      log: pino({ level: "silent" }),
      admit: () => ({ peer, onInvite }),
    });
    this.servers = [host, sip, listenSeqpacket(mncc, (socket) => this.#attach(socket))];

    const config = {
      mobile: { mncc },
      sip: { listen: `udp:${LOOPBACK}:0` },
      rtp: { address: GATEWAY },
      trunks: { pstn: { peer: `udp:${LOOPBACK}:${sip.addresses[0].port}`, codecs: ["PCMA", "CLEARMODE"] } },
      routes: [
        { called: HOST_NUMBER, to: `tcp:${LOOPBACK}:${host.address().port}` },
        { called: "*", to: "trunk:pstn" },
      ],
      records,
      media: { workers },
    };
    writeFileSync(join(folder, "iwf.yaml"), JSON.stringify(config));
    // Unlike a flag, NODE_OPTIONS reaches the media workers too.
    const probe = `NODE_OPTIONS=--import=${pathToFileURL(join(import.meta.dirname, "probe.js"))}`;
    const run = [process.execPath, "--expose-gc", ...nodeFlags, iwf, "run", "-c", "iwf.yaml"];
    this.gateway = start("iwf", "env", [probe, wrapper, run], ["ipc"]);
    await until(() => this.#msc || this.gateway.exitCode !== null, 60, "The gateway did not attach");
    if (!this.#msc) throw new Error(`The gateway did not start: ${this.gateway.log()}`);
    this.stalls.enable();
    return this;
  }

  toGateway(message) {
    this.#msc.send(encodeMncc(message));
  }

  dial(kind) {
    const call = new Call(this, kind, ++this.#callref);
    this.calls.set(call.callref, call);
    return call;
  }

  /** Sets up a call of each of `kinds`, each of which sends from the moment that it can. */
  async connect(kinds, traffic = "saturated") {
    return Promise.all(
      kinds.map(async (kind, i) => {
        await sleep((1000 * i) / this.setupsPerS);
        let call = this.dial(kind);
        for (let tries = 1; !(await call.connect()); tries++) {
          // The records will show it, and fail the run unless it was a refusal.
          if (tries === MOST_TRIES)
            throw new Error(`No call gets through:\n${this.gateway.log().slice(-1000)}`);
          await sleep(1000 + 4000 * Math.random());
          call = this.dial(kind);
        }
        call.send(traffic);
        return call;
      }),
    );
  }

  /** In bytes. The resident size is read first, as it is without a forced collection. It leaves out the mapped program. */
  async weigh() {
    const status = readFileSync(`/proc/${this.gateway.pid}/status`, "ascii");
    this.gateway.send(this.workers);
    const [weights] = await once(this.gateway, "message");
    const total = (key) => weights.reduce((sum, weight) => sum + weight[key], 0);
    return { rss: 1024 * /RssAnon:\s+(\d+)/.exec(status)[1], heap: total("heap"), wasm: total("wasm") };
  }

  /** Gives the records of the calls. */
  async close() {
    this.stalls.disable();
    this.gateway.kill("SIGINT");
    await this.gateway.ended;
    for (const server of [this.#msc, ...this.servers]) await server.close();
    return readFileSync(join(folder, "calls.jsonl"), "utf8").split("\n").filter(Boolean).map(JSON.parse);
  }

  #attach(socket) {
    socket.onMessage = (datagram) => {
      const message = decodeMncc(datagram);
      this.calls.get(message.callref)?.onMncc(message);
    };
    socket.send(encodeMncc(MNCC_HELLO));
    this.#msc = socket;
  }
}
