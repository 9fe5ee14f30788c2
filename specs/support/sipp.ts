/** Runs Debian's SIPp (`sip-tester`) on loopback as an outside peer. */

import { spawn } from "node:child_process";
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { onTestFinished } from "vitest";

const LOOPBACK = "127.0.0.1";

async function freePorts(count) {
  const sockets = Array.from({ length: count }, () => createSocket("udp4").bind(0, LOOPBACK));
  await Promise.all(sockets.map((socket) => once(socket, "listening")));
  const ports = sockets.map((socket) => socket.address().port);
  await Promise.all(sockets.map((socket) => new Promise((resolve) => socket.close(resolve))));
  return ports;
}

/** Reads the kernel's table, because a probe would count as a call or take the port. */
function isBound(port) {
  const local = `0100007F:${port.toString(16).toUpperCase().padStart(4, "0")}`;
  return readFileSync("/proc/net/udp", "ascii").includes(`: ${local} `);
}

function resultIn(folder, code, stderr) {
  const read = (name) => (existsSync(join(folder, name)) ? readFileSync(join(folder, name), "latin1") : "");
  const rows = read("stat.csv").trim().split("\n");
  const count = (name) => Number(rows.at(-1).split(";")[rows[0].split(";").indexOf(name)]);
  return {
    code,
    successful: count("SuccessfulCall(C)"),
    failed: count("FailedCall(C)"),
    errors: read("errors.log") || stderr,
    messages: read("messages.log"),
  };
}

/**
 * Starts SIPp and resolves once it listens. It is stopped with the test, and a missing SIPp is an error.
 *
 * `scenario` is a built-in name ("uas", which answers with PCMU, or "uac") or XML from `sippScenario`.
 * `target` is the port that a calling scenario dials. `done` resolves when `calls` calls have ended, with
 * `{ code, successful, failed, errors, messages }`.
 */
export async function startSipp({ scenario, calls = 1, target, args = [], timeoutSeconds = 45 }) {
  const folder = mkdtempSync(join(tmpdir(), "iwf-sipp-"));
  const [port, controlPort] = await freePorts(2);
  const custom = scenario.startsWith("<");
  if (custom) writeFileSync(join(folder, "scenario.xml"), scenario);

  const options = [
    custom ? ["-sf", "scenario.xml"] : ["-sn", scenario],
    // SIPp looks for free media ports by itself.
    ["-i", LOOPBACK, "-p", port, "-bind_local", "-mi", LOOPBACK, "-ci", LOOPBACK, "-cp", controlPort],
    ["-m", calls, "-nostdin", "-timeout", `${timeoutSeconds}s`, "-timeout_error"],
    ["-trace_stat", "-stf", "stat.csv", "-trace_err", "-error_file", "errors.log"],
    ["-trace_msg", "-message_file", "messages.log"],
    args,
    target === undefined ? [] : [`${LOOPBACK}:${target}`],
  ];
  const child = spawn("sipp", options.flat().map(String), {
    cwd: folder,
    stdio: ["ignore", "ignore", "pipe"],
  });
  let stderr = "";
  child.stderr.on("data", (data) => (stderr += data));
  const done = new Promise((resolve) => child.on("close", (code) => resolve(resultIn(folder, code, stderr))));
  onTestFinished(async () => {
    if (child.pid !== undefined) child.kill("SIGKILL");
    await done;
    rmSync(folder, { recursive: true });
  });
  await once(child, "spawn").catch((cause) => {
    throw new Error("The interop tests need SIPp: install Debian's sip-tester", { cause });
  });

  for (let tries = 0; target === undefined && !isBound(port); tries++) {
    if (child.exitCode !== null || tries === 500) throw new Error(`SIPp did not start: ${stderr}`);
    await sleep(20);
  }
  return { port, done };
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
