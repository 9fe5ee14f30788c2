// Needs Debian's ser2net, python3-serial and libtelnet2.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { describe, expect, test } from "vitest";
import { reservePort } from "../support/ports.js";
import { ALL_OCTETS, BREAK_END, BREAK_START, dial, leg, scratchFolder, until } from "./support.js";

const DATA = [...ALL_OCTETS, 13, 0, 13, 10, 255, 255];

async function start(context, program, args) {
  const child = spawn(program, args, { stdio: ["ignore", "pipe", "inherit"] });
  context.onTestFinished(() => void child.kill("SIGKILL"));
  await once(child, "spawn");
  return child;
}

/** Gives an object that follows what the script prints. */
async function python(context, script) {
  const child = await start(context, "/usr/bin/python3", [join(import.meta.dirname, "peers", script)]);
  const state = {};
  const lines = createInterface(child.stdout).on("line", (line) => Object.assign(state, JSON.parse(line)));
  await Promise.race([once(lines, "line"), once(child, "exit")]);
  expect(state, `${script} did not start`).not.toEqual({});
  return state;
}

async function ser2net(context, accepter) {
  const pty = await python(context, "echo_pty.py");
  const port = await reservePort();
  const file = join(scratchFolder(context), "ser2net.yaml");
  writeFileSync(
    file,
    `connection: &pty\n  accepter: ${accepter},tcp,127.0.0.1,${port}\n  connector: serialdev,${pty.device},1200n81,local\n`,
  );
  await start(context, "/usr/sbin/ser2net", ["-n", "-u", "-c", file]);
  // A trial connection would take the serial port, so the kernel's table is asked instead.
  const listening = `0100007F:${port.toString(16).toUpperCase().padStart(4, "0")} 00000000:0000 0A`;
  await until(() => expect(readFileSync("/proc/net/tcp", "utf8").includes(listening)).toBe(true));
  return { pty, port };
}

describe.concurrent("ser2net", () => {
  test("carries a call from iwf dial, with the port set from it", async (context) => {
    const { pty, port } = await ser2net(context, "telnet(rfc2217)");
    const call = dial(context, { to: `rfc2217:127.0.0.1:${port}`, format: "8N2" }, DATA, DATA.length, [
      "--format",
      "8N2",
    ]);
    await until(() => expect(pty).toMatchObject({ rate: 9600, stopBits: 2 }));
    const { status, output, record } = await call;
    expect([status, output]).toEqual([0, DATA]);
    expect(record.fixed.leg).toMatchObject({ telnetBinary: "agreed", settingsRefused: 0 });
  });

  test("loses nothing while a slow mobile suspends and resumes it", async (context) => {
    const { port } = await ser2net(context, "telnet(rfc2217)");
    const call = leg(context, "rfc2217", port);
    const data = Array(80).fill(DATA).flat();
    const unsent = [...data];
    const echoed = [];
    await until(() => {
      call.mobileSends(unsent.splice(0, call.uplink.free));
      expect(call.downlink.length).toBeGreaterThanOrEqual(3072);
    });
    await until(() => {
      call.mobileSends(unsent.splice(0, call.uplink.free));
      expect(echoed.push(...call.mobileReads(200))).toBe(data.length);
    });
    expect(echoed).toEqual(data);
  });

  test("serves a telnet: route", async (context) => {
    const call = leg(context, "telnet", (await ser2net(context, "telnet")).port);
    call.mobileSends(DATA);
    await until(() => expect(call.read()).toEqual(DATA));
  });

  test("without RFC 2217 is named as refusing it", async (context) => {
    const call = leg(context, "rfc2217", (await ser2net(context, "telnet")).port);
    await until(() => expect(call.ended).toHaveBeenCalled());
    expect(call.ended).toHaveBeenCalledWith({
      value: 88,
      reason: expect.stringContaining("refuses COM-PORT-OPTION"),
    });
  });
});

describe("pyserial's PortManager", () => {
  test.for(["7E1", "7O2", "8M1", "8S2"])("reads the settings %s", async (format, context) => {
    const server = await python(context, "pyserial_server.py");
    leg(context, "rfc2217", server.port, { format, userRate: 14400 });
    await until(() => expect(server.settings).toBe(`14400 ${format}`));
  });

  test("carries data, lines, break and flow control", async (context) => {
    const server = await python(context, "pyserial_server.py");
    const call = leg(context, "rfc2217", server.port);
    call.uplink.sa = call.uplink.sb = true;
    call.mobileSends(DATA);
    await until(() => expect(call.read()).toEqual(DATA));

    for (const [sa, sb] of [
      [false, true],
      [true, false],
      [true, true],
    ]) {
      Object.assign(call.uplink, { sa, sb });
      await until(() => {
        expect(server).toMatchObject({ dtr: sa, rts: sb });
        expect([call.downlink.sa, call.downlink.sb, call.downlink.x]).toEqual([sa, true, sb]);
      });
    }

    call.mobileSends([BREAK_START]);
    await until(() => expect(server.break).toBe(true));
    call.mobileSends([BREAK_END | 50, ...Array(3500).fill(65)]);
    await until(() => expect(server).toMatchObject({ break: false, suspended: true }));
    call.read();
    await until(() => expect(server.suspended).toBe(false));
    expect(call.host.report().settingsRefused).toBe(0);
  });
});

test("libtelnet agrees the options, and echoes data with a break in its place", async (context) => {
  const server = await python(context, "libtelnet_server.py");
  const call = leg(context, "telnet", server.port);
  const symbols = [...DATA, BREAK_START, BREAK_END | 250, ...DATA];
  call.mobileSends(symbols);
  await until(() => expect(call.read()).toEqual(symbols));
  await until(() =>
    expect(Object.keys(server).sort()).toEqual(["do 0", "do 1", "do 3", "port", "will 0", "will 3"]),
  );
});
