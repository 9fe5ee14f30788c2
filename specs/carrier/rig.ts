/** `iwf run` with an MSC peer, and a trunk to SIPp for each test. tshark reads all of it when the tests are done. */

import { beforeAll, expect, test, vi } from "vitest";
import { expectDataBothWays } from "../support/bench.js";
import { atEnd, runGateway, writeConfig } from "../support/iwf.js";
import { bearerFields, mnccOctets, sdpFor, V21_FIELDS } from "../support/mncc-octets.js";
import { modemTerminal } from "../support/modem-terminal.js";
import { MscPeer } from "../support/msc-peer.js";
import { NaiveMobile } from "../support/naive-mobile.js";
import { reservePorts } from "../support/ports.js";
import { hostPort, SIPP_PATIENT, startSipp } from "../support/sipp.js";
import { until } from "../support/until.js";
import { startCapture } from "./capture.js";
import { openMedia } from "./media.js";
import { openNameServer } from "./name-server.js";

vi.setConfig({ maxConcurrency: 10 });

const ports = await reservePorts();
atEnd(ports.release);
export const names = await openNameServer();
/** Each SIPp has this port, at an address of its own. */
export const SIPP_PORT = ports.first + 1;
/** The port of the gateway that the tests share. */
export const SHARED_PORT = ports.first + 2;

/** Reserved, but neither open nor captured. */
export const IDLE_PORT = ports.first + 150;

let lastPort = SHARED_PORT;
let capture, shared;
const lines = [];
const sipps = [];

/** A trunk, and the numbers that go with it: 5NN… leads to it, and 3NN… and 4NN… to a mobile. */
class Line {
  /** `trunk` has the trunk's keys, or is a function of the line that gives them. */
  constructor({ transport = "udp", address, trunk = {}, route, number } = {}) {
    const id = String(lines.push(this) + 9);
    Object.assign(this, {
      id,
      name: `t${id}`,
      transport,
      address: address ?? `127.7.0.${id}`,
      route,
      number,
    });
    this.here = hostPort(this.address, SIPP_PORT);
    this.trunk = {
      ...{ peer: `${transport}:${this.here}`, codecs: ["PCMA", "CLEARMODE"] },
      ...(typeof trunk === "function" ? trunk(this) : trunk),
    };
    this.serial = 0;
  }

  get gateway() {
    return this.node.gateway;
  }

  /** Starts SIPp as a callee, or with `called` as a caller. `passed` waits for its end, and checks its counts. */
  async sipp(script, { called, rtp = IDLE_PORT, calls = 1, args = [], ...options } = {}) {
    const gateway = hostPort(this.address === "::1" ? "::1" : "127.0.0.1", this.node?.port);
    const sipp = await startSipp({
      ...{ scenario: script.xml, calls, timeoutSeconds: 80, target: called && gateway },
      ...{ address: this.address, port: SIPP_PORT, transport: this.transport, ...options },
      args: [SIPP_PATIENT, "-key", "rtp", rtp, called ? ["-s", called] : [], args].flat(),
    });
    sipps.push(sipp);
    async function passed(successful = calls) {
      const { errors, ...result } = await sipp.done;
      expect(result, errors).toMatchObject({ code: 0, successful, failed: 0 });
      return sipp.received();
    }
    return { ...sipp, passed };
  }

  /** A mobile dials a new number of this line, or `called`. `edit` may change the octets of its SETUP_IND. */
  async dial({ modem, called = `5${this.id}${this.serial++}`, bearer, edit, ...options } = {}) {
    const call = await this.node.msc.open({ mobile: new NaiveMobile(modem ? 300 : 9600), ...options });
    const { mobile, calling, socket, callref } = call;
    const setup = mnccOctets("SETUP_IND", callref, {
      ...{ called, calling, sdp: sdpFor(socket.address().port) },
      bearer: { ...bearerFields(mobile.rate), ...(modem && V21_FIELDS), ...bearer },
    });
    edit?.(setup);
    this.node.msc.send(setup);
    return Object.assign(call, { called });
  }

  /** A call from a mobile to SIPp, which runs `script`: at 9600 bit/s on CLEARMODE, or with `modem` on V.21. */
  async outgoing(script, { sipp: options, ptime, ...dialling } = {}) {
    const terminal = dialling.modem ? modemTerminal("answerer") : undefined;
    const media = await openMedia(options?.address ?? this.address, { terminal, ptime });
    const sipp = await this.sipp(script, { rtp: media.port, ...options });
    const call = await this.dial(dialling);
    const ours = dialling.setup
      ? () => this.gateway.recordTo(call.called)
      : () => this.gateway.recordOf(call);
    return new TrunkCall(call, media, sipp, ours);
  }

  /** A call from SIPp to a mobile, likewise. `mobile` has the options of `MscPeer.expect`. */
  async incoming(script, { modem, ptime, mobile, sipp: options, called, paged, terminal } = {}) {
    called ??= `${modem ? 4 : 3}${this.id}${this.serial++}`;
    terminal ??= modem ? modemTerminal("caller") : undefined;
    const media = await openMedia(options?.address ?? this.address, { terminal, ptime });
    const call = await this.node.msc.expect(paged ?? called, {
      mobile: new NaiveMobile(modem ? 300 : 9600),
      ...mobile,
    });
    const sipp = await this.sipp(script, { rtp: media.port, called, ...options });
    return new TrunkCall(Object.assign(call, { called }), media, sipp, () => this.gateway.recordTo(called));
  }
}

class TrunkCall {
  constructor(
    readonly call,
    readonly media,
    readonly sipp,
    readonly record,
  ) {}

  /** Expects data to pass both ways, from the RTP port that the gateway's SDP named. */
  async carriesData(length = this.call.mobile.rate / 20) {
    await until(() => this.media.source ?? this.call.cause, "RTP from the gateway");
    if (this.call.cause) throw new Error(`The call has ended: ${(await this.record()).reason}`);
    await expectDataBothWays(this.call.mobile, this.media.terminal, length);
    const described = this.sipp.received().flatMap(({ body }) => /^m=audio (\d+)/m.exec(body)?.[1] ?? []);
    expect(new Set(described)).toEqual(new Set([String(this.media.source.port)]));
    return this;
  }

  /** Waits for the end, counts the call on both sides, and gives what SIPp received. */
  async ended(record) {
    const received = await this.sipp.passed();
    expect(await this.record()).toMatchObject(record);
    this.media.close();
    return received;
  }

  /** Data passes, and then the mobile hangs up. */
  async completes(record = {}) {
    await this.carriesData();
    await this.call.hangUp();
    return this.ended({ cause: 16, clearedBy: "mobile", answeredAt: expect.any(String), ...record });
  }

  /** Data passes, and then SIPp gets its cue to hang up. */
  async completesOnCue(record = {}) {
    await this.carriesData();
    await this.sipp.cue();
    return this.ended({ cause: 16, clearedBy: "fixed", answeredAt: expect.any(String), ...record });
  }
}

const sharing = [];
const sharedKeys = { groups: {}, routes: [] };

/** A trunk of the shared gateway. Call it while the tests are being collected. */
export function sharedLine(options) {
  sharing.push(new Line(options));
  return sharing.at(-1);
}

/** Adds groups to the shared gateway, and routes ahead of those of its lines. */
export function share({ groups, routes = [] }) {
  Object.assign(sharedKeys.groups, groups);
  sharedKeys.routes.push(...routes);
}

/** A trunk for `startNode`. */
export const ownLine = (options) => new Line(options);

/** Starts a gateway for `members`. `sip` is spread over its SIP keys, and the other keys over the rest. */
export async function startNode(members, { port = ++lastPort, sip, routes = [], ...config } = {}) {
  const written = await writeConfig({
    sip: { listen: [`udp:127.0.0.1:${port}`, `tcp:127.0.0.1:${port}`], dns: [names.address], ...sip?.(port) },
    trunks: Object.fromEntries(members.map(({ name, trunk }) => [name, trunk])),
    routes: [
      ...routes,
      ...members.map(({ id, name, route }) => ({ called: `5${id}*`, to: `trunk:${name}`, ...route })),
    ],
    numbers: members.flatMap(({ id, number }) => [
      { called: `3${id}*`, bearer: "71,0,0", ...number },
      { called: `4${id}*`, bearer: "1,0,0" },
    ]),
    ...config,
  });
  const node = { port, msc: written.mncc && new MscPeer(written.mncc), gateway: await runGateway(written) };
  await node.gateway.healthy();
  for (const line of members) line.node = node;
  return node;
}

beforeAll(async () => {
  capture = await startCapture({ first: ports.first, last: ports.first + 99 });
  if (sharing.length > 0) shared = await startNode(sharing, { port: SHARED_PORT, ...sharedKeys });
});

/** A concurrent test with a line of the shared gateway. */
export function trunkTest(title, options, run) {
  const line = sharedLine(run ? options : {});
  test.concurrent(title, () => (run ?? options)(line));
}

export const first = (received, kind) => received.find((message) => message.kind === String(kind));
export const kinds = (received) => received.map(({ kind }) => kind).filter((kind) => kind !== "CUE");

/** The last test of a file. `more` may ask the capture further questions. */
export function testWithTshark(more = () => undefined) {
  test("tshark reads every message that the gateway sent, with no warning", async () => {
    // A control, which tshark must object to.
    await capture.finish(
      Buffer.from("ACK sip:control SIP/2.0\r\nCall-ID: control\r\nMax-Forwards 70\r\n\r\n"),
    );
    const filter = `sip && !(ip.src == 127.7.0.0/16) && !(udp.srcport == ${SIPP_PORT})`;
    const rows = await capture.read(filter, [
      "sip.Call-ID",
      "sip.CSeq",
      "_ws.expert.message",
      "_ws.malformed",
      "isup.message_type",
    ]);
    // tshark 4.0 says this of any body with a zero octet in it, and so of all ISUP: specs/isup shows that.
    const excused = ([, , remark, malformed, isup]) =>
      isup && !malformed && remark === "Trailing stray characters";
    const faulty = rows.filter((row) => (row[2] || row[3]) && !excused(row));
    expect(faulty.map((row) => row.join(" "))).toEqual([expect.stringMatching(/^control /)]);

    const read = new Set(
      rows.flatMap(([ids, cseqs]) => cseqs.split(",").map((cseq, i) => `${ids.split(",")[i]} ${cseq}`)),
    );
    const sent = sipps.flatMap((sipp) => sipp.received()).filter(({ kind }) => kind !== "CUE");
    expect(sent.length).toBeGreaterThan(0);
    expect(sent.map(({ get }) => `${get("Call-ID")} ${get("CSeq")}`).filter((key) => !read.has(key))).toEqual(
      [],
    );
    expect(shared?.gateway.log().filter(({ level }) => level === "error") ?? []).toEqual([]);
    await more(capture);
  });
}
