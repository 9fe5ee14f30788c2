import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { connect } from "node:net";
import { text } from "node:stream/consumers";
import { describe, expect, test, vi } from "vitest";
import { testData } from "../support/bench.js";
import { iwf, runGateway, spawnIwf, writeConfig } from "../support/iwf.js";
import { MscPeer } from "../support/msc-peer.js";
import { openHost } from "../support/tcp-host.js";
import { until } from "../support/until.js";

vi.setConfig({ maxConcurrency: 4 });

/** Keeps the input open until `expected` bytes have come, since `iwf dial` hangs up soon after its end. */
async function dial(args, input, expected = input.length) {
  const run = spawnIwf("dial", ...args);
  run.child.stdin.write(input);
  await until(() => run.stdout.length >= expected || run.code !== undefined);
  run.child.stdin.end();
  return run.exited;
}

async function hostConfig() {
  const host = await openHost((socket) => socket.write("login: "));
  return { host, ...(await writeConfig({ routes: [{ called: "23", to: host.to }] })) };
}

describe.concurrent("the commands with a simulated mobile", () => {
  test("iwf demo shows each call's progress, compares the data both ways and exits 0", async () => {
    const { code, stdout, stderr } = await iwf("demo");
    const text = String(stdout);
    expect({ code, stderr }, text).toEqual({ code: 0, stderr: "" });
    const calls = text.split(/^Call \d+: /m).slice(1);
    expect(calls.length).toBeGreaterThanOrEqual(3);
    for (const call of calls) {
      expect(call).toMatch(/routed to[^]*answered[^]*ended with cause 16/);
      expect(call.match(/: ([1-9]\d*) bytes sent, \1 received, identical/g)).toHaveLength(2);
    }
    expect(calls[0]).toMatch(/V\.32 connected at 9600[^]*V\.42 link established/);
    expect(text).toMatch(/V\.21 connected/);
    expect(calls.at(-1)).toMatch(/^an NMT-450 mobile[^]*DMS[^]*V\.22bis connected/);
    expect(text).toContain(`All data arrived in ${calls.length} calls.`);
  });

  test("iwf demo --stay keeps calls running together, and places each again, until it is interrupted", async () => {
    const run = spawnIwf("demo", "--stay");
    const again = () => String(run.stdout).match(/^Call \d+: .* TCP host/gm)?.length === 2;
    const [, page] = await until(() => /Watch the calls at (http:\/\/127\.0\.0\.1:\d+\/)/.exec(run.stdout));
    // Its first data waits for the modems, so some is sure to be on its way.
    const answered = async () =>
      (await (await fetch(`${page}api/calls?number=5550022`)).json()).calls.find(
        ({ answeredAt }) => answeredAt,
      );
    await fetch(`${page}api/calls/${(await until(answered)).id}/hangup`, { method: "POST" });
    await until(() => again() || run.code !== undefined, "a second call to the host", 110_000);
    const metrics = await (await fetch(`${page}metrics`)).text();
    run.child.kill("SIGINT");
    expect(await run.exited).toMatchObject({ code: 0, stderr: "" });
    expect(Number(/^iwf_calls_active (\d+)/m.exec(metrics)[1])).toBeGreaterThanOrEqual(3);
    const text = String(run.stdout);
    expect(text).toContain("Call 2 was hung up by an operator.");
    expect(text).toMatch(/Call \d+ was refused, as it should be/);
    expect(text).toMatch(/cause 16(\n.*: 14000 bytes sent, 14000 received, identical){2}/);
    expect(text).toMatch(/All data arrived in (1 call|[2-9] calls|\d\d+ calls)\./);
  });

  test.each([
    ["a V.21 modem", ["5551234", "--bearer", "1,0,0"], 20, 300],
    ["a host", ["2323", "--bearer", "71,0,0"], 500, 9600],
  ])(
    "iwf dial without -c gets an echo from %s, and only that on standard output",
    async (_, args, length, rate) => {
      const input = testData(length);
      expect(await dial(args, input)).toMatchObject({
        code: 0,
        stdout: input,
        stderr: `CONNECT ${rate}\nNO CARRIER (cause 16, normal clearing)\n`,
      });
    },
  );

  test("iwf dial -c plays the MSC for a running gateway", async () => {
    const written = await hostConfig();
    const gateway = await runGateway(written);
    const options = ["--bearer", "70,0,0", "--format", "7E1", "--half-rate", "--calling", "+4917"];
    const { code, stdout } = await dial(["23", "-c", written.file, ...options], "guest\r", 7);
    expect([code, String(stdout)]).toEqual([0, "login: "]);
    expect(await gateway.recordOf({ calling: "+4917" })).toMatchObject({
      bearer: expect.stringMatching(/7E1/),
    });
    expect(String(written.host.connections[0].received)).toBe("guest\r");
    expect(existsSync(written.mncc)).toBe(false);
  });

  test("iwf dial -c starts the gateway if none runs, and sends input that ended before CONNECT", async () => {
    const { file, host } = await hostConfig();
    const { code, stdout, stderr } = await dial(["23", "-c", file, "--bearer", "71,0,0"], "guest\r", 0);
    expect([code, String(stdout)]).toEqual([0, "login: "]);
    expect(stderr).toMatch(/No running gateway/);
    expect(String(host.connections[0].received)).toBe("guest\r");
  });

  test("iwf dial --answer takes a head-end's call, and a second mobile's number is unknown", async () => {
    const numbers = ["1001", "1002"].map((called) => ({ called, listen: "tcp:127.0.0.1:0", calling: "77" }));
    const written = await writeConfig({ numbers });
    const gateway = await runGateway(written);
    const run = spawnIwf("dial", "--answer", "-c", written.file);
    run.child.stdin.write("reading");
    await until(() => run.stderr.includes("Waiting"));
    await gateway.healthy();
    const [headEnd, other] = ["1001", "1002"].map((called) => connect(gateway.portOf(called), "127.0.0.1"));
    headEnd.write("request");
    expect(await text(other)).toBe("");
    await until(() => run.stdout.length === 7);
    run.child.stdin.end();
    expect([await text(headEnd), String(run.stdout), (await run.exited).code]).toEqual([
      "reading",
      "request",
      0,
    ]);
    expect(run.stderr).toMatch(/RING from 77\nCONNECT 9600\n/);
    expect((await gateway.recordTo("1002")).cause).toBe(18);
  });

  test("iwf dial hangs up on SIGINT", async () => {
    const run = spawnIwf("dial", "2323", "--bearer", "71,0,0");
    await until(() => run.stderr.includes("CONNECT"));
    run.child.kill("SIGINT");
    expect(await run.exited).toMatchObject({ code: 0, stderr: expect.stringContaining("cause 16") });
  });

  test("iwf dial exits 1 on a refusal, with the gateway's reason", async () => {
    const { code, stdout, stderr } = await iwf("dial", "2323", "--bearer", "3,0,0");
    expect([code, stdout.length]).toEqual([1, 0]);
    expect(stderr).toMatch(/^gateway: .*1200\/75.*\nNO CARRIER \(cause 65/);
  });

  test("iwf dial -c leaves a live MSC's socket, and a file that is no socket, alone", async () => {
    const { file, mncc } = await hostConfig();
    const msc = new MscPeer(mncc);
    expect(await iwf("dial", "23", "-c", file)).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/^An MSC or a gateway already listens on/),
    });
    expect(existsSync(mncc)).toBe(true);
    msc.close();
    writeFileSync(mncc, "precious");
    expect((await iwf("dial", "23", "-c", file)).stderr).toMatch(/is not a socket/);
    expect(readFileSync(mncc, "utf8")).toBe("precious");
  });

  test.each([
    [["--answer"], /needs -c/],
    [["555-1234"], /is not a number/],
    [["1", "--bearer", "99,0,0"], /Expected an AT\+CBST speed/],
    [["1", "--format", "9N1"], /as in 8N1/],
    [["1", "--bearer", "71,0,0", "--half-rate"], /4800 bit\/s at most/],
  ])("iwf dial %j exits 1 with what was expected", async (args, complaint) => {
    expect(await iwf("dial", ...args)).toMatchObject({ code: 1, stderr: expect.stringMatching(complaint) });
  });
});
