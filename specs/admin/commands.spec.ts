import { beforeAll, describe, expect, test } from "vitest";
import { exchange } from "../support/bench.js";
import { iwf, runGateway, writeConfig, writeScratch } from "../support/iwf.js";
import { adminUrlOf, HOSTILE, openDesk } from "./support.js";

let desk;
beforeAll(async () => {
  desk = await openDesk();
});

async function run(...args) {
  const { code, stdout, stderr } = await iwf(...args, "--url", desk.url);
  return { code, stdout: String(stdout), stderr };
}

describe.concurrent("iwf status, calls and hangup", () => {
  test("follow a call, and end it by the start of its identifier", async () => {
    const ends = await desk.callHost();
    await exchange(ends, 0.1);
    const { id } = await desk.callWith(ends.call.calling);
    const port = new URL(desk.url).port;
    const config = writeScratch(
      "iwf.yaml",
      `mobile: { mncc: /run/mncc }\nadmin: { listen: "0.0.0.0:${port}" }`,
    );
    const [status, list, detail, byNumber] = await Promise.all([
      iwf("status", "-c", config),
      run("calls", "--live"),
      run("calls", id.toUpperCase()),
      run("hangup", "00101000"),
    ]);
    expect(byNumber).toMatchObject({ code: 1, stderr: expect.stringContaining("is a number, not a call's") });
    expect(status.code).toBe(0);
    expect(String(status.stdout)).toMatch(
      /takes calls\.[^]*Calls +1 live[^]*MSC mncc +up, 1 call[^]*Trunk pstn/,
    );
    expect(list.stdout).toMatch(
      new RegExp(`^ID .*\n${id} .* ${ends.call.calling} +7000 +active .*V.110 sync.*\n$`),
    );
    expect(detail.stdout).toMatch(
      /Bearer +unrestricted digital[^]*mobile -> IWF +SETUP_IND[^]*Delivered +96[^]*Loss/,
    );

    expect(await run("hangup", id.slice(0, 6))).toMatchObject({
      code: 0,
      stdout: expect.stringContaining(id),
    });
    expect(await ends.call.ended()).toBe(16);
    await desk.gateway.recordOf(ends.call);
    expect(await run("hangup", id)).toEqual({ code: 1, stdout: "", stderr: "The call has already ended.\n" });
  });

  test("a caller's text cannot drive the terminal, and --json still has it exactly", async () => {
    await desk.callWithHostileText("4711");
    const { id } = await desk.callWith("4711");
    const outputs = await Promise.all([
      run("calls", "--failed"),
      run("calls", id, "--messages"),
      run("calls", id, "--json"),
    ]);
    for (const { stdout } of outputs) {
      expect(stdout).toContain("<img src=x");
      expect(stdout).toMatch(/^[ -~\n]+$/);
      expect(stdout).not.toMatch(/^forged/m);
    }
    expect(outputs[1].stdout).toContain("| INVITE sip:4711@");
    expect(JSON.parse(outputs[2].stdout).calling).toBe(HOSTILE);
  });

  test("say why a gateway takes no calls, and when there is none", async () => {
    const gateway = await runGateway(await writeConfig());
    await gateway.logged(/Cannot reach the MSC/);
    const url = adminUrlOf(gateway);
    const { code, stdout } = await iwf("status", "--json", "--url", new URL(url).port);
    expect(code).toBe(1);
    expect(JSON.parse(stdout)).toMatchObject({
      problem: expect.stringContaining("Cannot reach the MSC"),
      mscs: [{ state: "down" }],
      warnings: [],
    });
    gateway.child.kill();
    await gateway.exited;
    expect(await iwf("calls", "--url", url)).toMatchObject({
      code: 1,
      stderr: `Cannot reach a gateway at ${url} (ECONNREFUSED). Is it running, with admin.listen set? Name another port with --url or -c.\n`,
    });
  });

  test("a number is not taken for an identifier", async () => {
    expect(await run("hangup", "1001")).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("--number"),
    });
  });
});
