import { existsSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { exchange } from "../support/bench.js";
import { MANIFEST, ROOT, spawnNode, writeConfig } from "../support/iwf.js";
import { MscPeer } from "../support/msc-peer.js";
import { openHost } from "../support/tcp-host.js";
import { until } from "../support/until.js";

/** Runs a program that imports the package by its name, as `iwf`. */
const program = (body) =>
  spawnNode(["--input-type=module", "-e", `import * as iwf from "${MANIFEST.name}";\n${body}`]);

/** The process must end by itself, and sooner than the 30 s for which a host's socket may linger. */
const endOf = (run) => until(() => run.code !== undefined && run, "the program to end by itself", 25_000);

describe.concurrent("the library entry", () => {
  test("exports the codecs, the modems and startGateway, with their types", async () => {
    const { stdout, code } = await endOf(program("console.log(Object.keys(iwf).join(' '))"));
    expect(code).toBe(0);
    expect(String(stdout).trim().split(" ")).toEqual([
      ...["compileDsp", "createDsp", "decodeBearer", "decodeG711", "decodeMncc", "emptyRtpPacket"],
      ...["encodeBearer", "encodeG711", "encodeMncc", "readRtp", "startGateway", "writeRtpHeader"],
    ]);
    expect(existsSync(join(ROOT, MANIFEST.exports["."].types))).toBe(true);
  });

  test("startGateway serves a call, and closing it mid-call leaves nothing running", async () => {
    const host = await openHost((socket) => (socket.allowHalfOpen = true));
    const { config, mncc } = await writeConfig({ routes: [{ called: "1", to: host.to }] });
    const msc = new MscPeer(mncc);
    const run = program(`
      const gateway = await iwf.startGateway(${JSON.stringify(config)});
      await fetch(gateway.adminUrl + "/healthz");
      for await (const _ of process.stdin);
      await Promise.all([gateway.close(), gateway.close()]);`);
    await until(() => run.stderr.includes("Attached to the MSC"));
    const call = await msc.dial("1");
    const ends = { mobile: call.mobile, host: await host.connection() };
    const { up } = await exchange(ends, 0.1);
    expect(ends.host.received).toEqual(up);

    run.child.stdin.end();
    expect(await call.ended()).toBe(41);
    expect((await endOf(run)).code).toBe(0);
  });

  test("two gateways share a process, and close while their MSC is absent", async () => {
    const files = [(await writeConfig()).file, (await writeConfig()).file];
    const run = program(`
      const gateways = await Promise.all(${JSON.stringify(files)}.map((file) => iwf.startGateway(file)));
      for (const { adminUrl } of gateways) console.log((await fetch(adminUrl + "/metrics")).status);
      for (const gateway of gateways) await gateway.close();`);
    expect(await endOf(run)).toMatchObject({ code: 0, stdout: Buffer.from("200\n200\n") });
  });

  test("startGateway rejects with a sentence, and closes what it had opened", async () => {
    const { config } = await writeConfig({ sip: { listen: ["udp:127.0.0.1:0"] } });
    const run = program(`
      import { createSocket } from "node:dgram";
      const taken = createSocket("udp4").unref();
      await new Promise((resolve) => taken.bind(0, "127.0.0.1", resolve));
      const config = ${JSON.stringify(config)};
      config.sip.listen.push("udp:127.0.0.1:" + taken.address().port);
      for (const each of [{ ...config, rtp: { prots: 1 } }, config])
        await iwf.startGateway(each).catch(({ message }) => console.log(message));`);
    const { code, stdout } = await endOf(run);
    expect(code).toBe(0);
    expect(String(stdout)).toMatch(/^.*rtp\.prots: expected .*\nCannot .*udp:127\.0\.0\.1:\d+.*\n$/);
  });
});
