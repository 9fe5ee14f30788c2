import { createHash } from "node:crypto";
import { existsSync, statSync } from "node:fs";
import { beforeAll, describe, expect, test } from "vitest";
import { readCapture } from "../../codecs/capture/index.js";
import { readPcapng } from "../../codecs/capture/pcapng.js";
import { hostCall, rlp, transparent } from "../faults/support.js";
import { expectDataBothWays, openBench, terminalOf } from "../support/bench.js";
import { iwf, writeScratch } from "../support/iwf.js";
import { NaiveMobile } from "../support/naive-mobile.js";
import { openPhone } from "../support/sip-phone.js";
import { until } from "../support/until.js";
import { startCapture, urlOf } from "./support.js";

let bench, phone;
beforeAll(async () => {
  phone = await openPhone();
  bench = await openBench({
    hosts: 3,
    trunks: { isdn: { peer: phone.peer, codecs: "CLEARMODE", username: "account", password: "hunter2" } },
    routes: [{ called: "5*", to: "trunk:isdn" }],
  });
});

const idOf = async ({ calling }) =>
  JSON.parse((await bench.gateway.get(`/api/calls?number=${calling}`)).text).calls[0].id;
const decode = (file, ...args) => iwf("decode", file, "--signal", "csd", ...args);

describe.concurrent("iwf capture", () => {
  test("the next call for a number has its whole signalling and no credentials, and replays to its data", async () => {
    const { gateway, msc } = bench;
    const capture = await startCapture(gateway, "--number", "50?", "--user-data");
    await (await msc.dial("999")).ended();
    const far = await phone.expect("501", new NaiveMobile());
    const call = await msc.dial("501", rlp());
    await far.message("INVITE");
    far.respond(407, { headers: ['Proxy-Authenticate: Digest realm="r", nonce="n"'] });
    const invite = await far.message("INVITE", (message) => message.get("Proxy-Authorization"));
    far.messages.unshift(invite);
    far.respond(200, { codec: "CLEARMODE" });
    await expectDataBothWays(call.mobile, far.terminal);
    await far.hangUp();
    expect(await capture.exited).toMatchObject({
      code: 0,
      stderr: expect.stringContaining("The call ended."),
    });
    expect(statSync(capture.file).mode & 0o777).toBe(0o600);

    const md5 = (text) => createHash("md5").update(text).digest("hex");
    const digest = md5(`${md5("account:r:hunter2")}:n:${md5(`INVITE:${invite.line.split(" ")[1]}`)}`);
    expect(invite.get("Proxy-Authorization")).toContain(digest);
    const text = capture.octets().toString("latin1");
    expect(text).not.toMatch(new RegExp(`${digest}|hunter2`));
    expect(text).toContain(`response="${"x".repeat(32)}"`);
    expect(text.match(/(sent|received) [A-Z_]+/g).slice(0, 3)).toEqual([
      "received SETUP_IND",
      "sent RTP_CREATE",
      "sent CALL_PROC_REQ",
    ]);
    expect(text).toContain("received REL_IND");

    const { datagrams, warnings } = readCapture(capture.octets());
    expect(warnings).toEqual([]);
    expect(datagrams.map(({ timeMs }) => timeMs)).toEqual(
      datagrams.map(({ timeMs }) => timeMs).sort((a, b) => a - b),
    );
    const sip = datagrams
      .filter(({ sourcePort, destinationPort }) => [sourcePort, destinationPort].includes(gateway.sipPort()))
      .map(({ payload, sourcePort }) => {
        const [, kind] = /^(?:SIP\/2.0 )?(\w+)/.exec(Buffer.from(payload).toString());
        return `${sourcePort === gateway.sipPort() ? ">" : "<"}${kind}`;
      });
    expect([...new Set(sip)]).toEqual([">INVITE", "<407", ">ACK", "<200", "<BYE", ">200"]);

    const [up, down] = await Promise.all([decode(capture.file), decode(capture.file, "--from", "answerer")]);
    expect([up.stdout, down.stdout]).toEqual([far.terminal.received, call.mobile.received]);
    expect((await decode(capture.file, "--port", far.port)).stdout).toEqual(far.terminal.received);
  });

  test("a running call stays exact, and without --user-data only the headers of its RTP are kept", async () => {
    const { gateway } = bench;
    const running = await hostCall(bench);
    const capture = await startCapture(gateway, (await idOf(running.call)).slice(0, 8), "--seconds", 2);
    expect((await capture.exited).code).toBe(0);
    await running.expectExact();

    expect(capture.octets().toString("latin1")).toContain("received SETUP_IND");
    const media = readPcapng(capture.octets()).frames.filter(({ interfaceName }) =>
      /caller/.test(interfaceName),
    );
    const rtp = media.filter(({ bytes }) => (bytes[29] & 127) === 120);
    expect(new Set(rtp.map(({ bytes, interfaceName }) => `${interfaceName} ${bytes.length}`))).toEqual(
      new Set(["from caller 40", "to caller 40"]),
    );
    const sent = rtp
      .filter(({ interfaceName }) => interfaceName === "to caller")
      .map(({ bytes }) => 256 * bytes[30] + bytes[31]);
    const arrived = running.call.downlink.map(({ sequence }) => sequence);
    expect(sent.length).toBeGreaterThan(25);
    expect(arrived.join()).toContain(sent.join());
    expect(await decode(capture.file)).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("--user-data"),
    });
  });

  test.each([
    ["non-transparent", rlp],
    ["transparent", transparent],
  ])("a running %s call replays to the data that has passed since", async (_, options) => {
    const { call, mobile, host } = await bench.callHost(options());
    await expectDataBothWays(mobile, terminalOf(host), 100);
    const capture = await startCapture(bench.gateway, await idOf(call), "--user-data");
    // The decoder needs some frames to find their alignment.
    const from = call.blocks;
    await until(() => call.blocks > from + 25);
    await expectDataBothWays(mobile, terminalOf(host));
    await call.hangUp();
    expect((await capture.exited).code).toBe(0);
    const [up, down] = await Promise.all([decode(capture.file), decode(capture.file, "--from", "answerer")]);
    expect([up.stdout, down.stdout], up.stderr).toEqual(
      [host, mobile].map(({ received }) => received.subarray(100)),
    );
  });

  test("it leaves no file and no order behind when it cannot capture", async () => {
    const { gateway } = bench;
    const capture = await startCapture(gateway, "--number", "123");
    capture.child.kill("SIGINT");
    expect(await capture.exited).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("Nothing was captured."),
    });
    expect(existsSync(capture.file)).toBe(false);
    await until(async () => !(await gateway.get("/api/captures")).text.includes('"123"'));

    const taken = writeScratch("taken", "precious");
    const attempt = (...args) => iwf("capture", "--url", urlOf(gateway), ...args);
    const outcomes = await Promise.all([
      attempt("--number", "1", "-o", taken),
      attempt("abcdef", "-o", capture.file),
    ]);
    expect(outcomes).toMatchObject([
      { code: 1, stderr: `${taken} exists already.\n` },
      { code: 1, stderr: "No call abcdef is running.\n" },
    ]);
  });
});
