/** Runs Debian's SIPp (`sip-tester`) on loopback as an outside peer. */

import { spawn } from "node:child_process";
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { atEnd } from "./iwf.js";
import { reservePort } from "./ports.js";
import { until } from "./until.js";

const LOOPBACK = "127.0.0.1";
let cues = 0;

/** Reads the kernel's table, because a probe would count as a call or take the port. */
export function isBound(transport, address, port) {
  const hex = (value, digits) => value.toString(16).toUpperCase().padStart(digits, "0");
  const octets = address === "::1" ? [...Array(12).fill(0), 1, 0, 0, 0] : address.split(".").reverse();
  const local = `${octets.map((octet) => hex(Number(octet), 2)).join("")}:${hex(port, 4)}`;
  const table = readFileSync(`/proc/net/${transport}${address === "::1" ? 6 : ""}`, "ascii");
  return new RegExp(`: ${local} 0+:0000 `).test(table);
}

export const hostPort = (address, port) => `${address.includes(":") ? `[${address}]` : address}:${port}`;

/** The messages that SIPp's log shows as received, without repeats. A body ends at its first zero octet. */
function receivedIn(log) {
  const times = new Map();
  for (const entry of log.split(/^-{20,}/m)) {
    const [, time, text] = /^ (.*)\n\w+ message received.*\n\n([^]*)\n$/.exec(entry) ?? [];
    if (text && !times.has(text)) times.set(text, Date.parse(time));
  }
  return [...times].map(([text, at]) => {
    const [head, ...body] = text.split("\r\n\r\n");
    const [line, ...fields] = head.split("\r\n");
    const all = (name) =>
      fields.filter((f) => f.startsWith(`${name}: `)).map((f) => f.slice(name.length + 2));
    const [first, second] = line.split(" ");
    const kind = first.startsWith("SIP/") ? second : first;
    return { text, at, line, kind, all, get: (name) => all(name)[0], body: body.join("\r\n\r\n") };
  });
}

/**
 * Starts SIPp and resolves once it listens. It is stopped with the test file, and a missing SIPp is an error.
 *
 * `scenario` is a built-in name ("uas", which answers with PCMU, or "uac") or XML. `target` is the port, or
 * the HOST:PORT, that a calling scenario dials. `done` resolves when `calls` calls have ended, with
 * `{ code, successful, failed, errors, messages }`. `received()` reads what has come so far.
 */
export async function startSipp({
  scenario,
  calls = 1,
  target,
  args = [],
  timeoutSeconds = 45,
  address = LOOPBACK,
  port,
  transport = "udp",
}) {
  const folder = mkdtempSync(join(tmpdir(), "iwf-sipp-"));
  const read = (name) => (existsSync(join(folder, name)) ? readFileSync(join(folder, name), "latin1") : "");
  const controlPort = await reservePort();
  port ??= await reservePort();
  const custom = scenario.startsWith("<");
  if (custom) writeFileSync(join(folder, "scenario.xml"), scenario, "latin1");

  const options = [
    custom ? ["-sf", "scenario.xml"] : ["-sn", scenario],
    ["-t", transport === "tcp" ? "t1" : "u1", "-i", address, "-p", port, "-bind_local"],
    // SIPp looks for free media ports by itself.
    ["-mi", address, "-ci", LOOPBACK, "-cp", controlPort],
    ["-m", calls, "-nostdin", "-timeout", `${timeoutSeconds}s`, "-timeout_error"],
    ["-trace_stat", "-stf", "stat.csv", "-trace_err", "-error_file", "errors.log"],
    ["-trace_msg", "-message_file", "messages.log"],
    args,
    target === undefined ? [] : [typeof target === "number" ? `${LOOPBACK}:${target}` : target],
  ];
  const child = spawn("sipp", options.flat().map(String), {
    cwd: folder,
    stdio: ["ignore", "ignore", "pipe"],
  });
  let stderr = "";
  child.stderr.on("data", (data) => (stderr += data));
  function result(code) {
    const rows = read("stat.csv").trim().split("\n");
    const count = (name) => Number(rows.at(-1).split(";")[rows[0].split(";").indexOf(name)]);
    const [successful, failed] = [count("SuccessfulCall(C)"), count("FailedCall(C)")];
    return { code, successful, failed, errors: read("errors.log") || stderr, messages: read("messages.log") };
  }
  const done = new Promise((resolve) => child.on("close", (code) => resolve(result(code))));
  atEnd(async () => {
    if (child.pid !== undefined) child.kill("SIGKILL");
    await done;
    rmSync(folder, { recursive: true });
  });
  await once(child, "spawn").catch((cause) => {
    throw new Error("The interop tests need SIPp: install Debian's sip-tester", { cause });
  });

  for (let tries = 0; target === undefined && !isBound(transport, address, port); tries++) {
    if (child.exitCode !== null || tries === 500) throw new Error(`SIPp did not start: ${stderr}`);
    await sleep(20);
  }
  const received = () => receivedIn(read("messages.log"));
  return {
    port,
    done,
    received,
    /** Waits for a request with this method or a response with this status. */
    message: (kind, matches = () => true) =>
      until(
        () => received().find((message) => message.kind === String(kind) && matches(message)),
        () =>
          `${kind} at SIPp, after ${received().map((message) => message.kind)}\n${read("errors.log")}${stderr}`,
      ),
    /** Lets the call of `message` go on from its script's `cue`. Only on UDP. */
    async cue(message = received()[0]) {
      const socket = createSocket(address === "::1" ? "udp6" : "udp4");
      const text = `CUE sip:sipp SIP/2.0\r\nTo: <sip:sipp>\r\nCall-ID: ${message.get("Call-ID")}\r\nCSeq: ${++cues} CUE\r\n\r\n`;
      await once(socket.bind(0, address), "listening");
      await new Promise((resolve) => socket.send(text, port, address, resolve));
      socket.close();
    },
    /** Ends it once its calls are over. */
    stop: () => (child.kill("SIGUSR1"), done),
  };
}

export const sippScenario = (...steps) =>
  `<?xml version="1.0" encoding="ISO-8859-1" ?>\n<scenario name="iwf">\n${steps.join("\n")}\n</scenario>\n`;

/** A `<send>` step. With `sdp`, the message describes PCMA on SIPp's media port. */
export function sippSend(lines, { attributes = "", sdp = false } = {}) {
  const body = ["v=0", "o=- 1 1 IN IP4 [media_ip]", "s=-", "c=IN IP4 [media_ip]", "t=0 0"];
  const ending = sdp
    ? [
        "Content-Type: application/sdp",
        "Content-Length: [len]",
        "",
        ...body,
        "m=audio [media_port] RTP/AVP 8",
      ]
    : ["Content-Length: 0"];
  return `<send ${attributes}><![CDATA[\n${[...lines, ...ending].join("\n")}\n\n]]></send>`;
}

/** A response to the last request. `tag` adds our To tag, for a request that has none. */
export const sippReply = (status, { tag = false, cseq = "[last_CSeq:]", ...options } = {}) =>
  sippSend(
    [
      `SIP/2.0 ${status}`,
      "[last_Via:]",
      "[last_From:]",
      `[last_To:]${tag ? ";tag=sipp[call_number]" : ""}`,
      "[last_Call-ID:]",
      cseq,
      "Contact: <sip:[local_ip]:[local_port]>",
    ],
    options,
  );

/** Rings and answers with PCMA. The call is up after these steps. */
export const SIPP_ANSWER = [
  '<recv request="INVITE"/>',
  sippReply("180 Ringing", { tag: true }),
  sippReply("200 OK", { tag: true, sdp: true, attributes: 'retrans="500"' }),
  '<recv request="ACK"/>',
];

/**
 * Answers with PCMA and waits for our BYE. Run it with `SIPP_PATIENT`: under loss an ACK can come twice or
 * after the BYE, which is legal, but makes SIPp abort the call by default. It lingers to repeat its last 200.
 */
export const sippCallee = (lingerMs = 0) =>
  sippScenario(
    ...SIPP_ANSWER.slice(0, -1),
    '<recv request="ACK" optional="true"/>',
    '<recv request="BYE"/>',
    sippReply("200 OK"),
    `<timewait milliseconds="${lingerMs}"/>`,
  );

export const SIPP_PATIENT = ["-default_behaviors", "none"];
