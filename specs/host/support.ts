import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { vi } from "vitest";
import { parseCharacterFormat } from "../../codecs/character-format.js";
import { createCircuit } from "../../src/core/circuit/circuit.js";
import { createHostProtocol } from "../../src/core/host/index.js";
import { HostLeg } from "../../src/media/host-leg.js";

// Written out, so that a wrong code in the product cannot agree with itself.
export const [SE, NOP, BRK, SB, WILL, WONT, DO, DONT, IAC] = [240, 241, 243, 250, 251, 252, 253, 254, 255];
export const [BINARY, ECHO, SGA, COM_PORT] = [0, 1, 3, 44];
export const [BREAK_START, BREAK_END] = [0x4000, 0x8000];
export const ALL_OCTETS = Array.from({ length: 256 }, (_, i) => i);

export const doubled = (octets) => [...octets].flatMap((octet) => (octet === IAC ? [IAC, IAC] : [octet]));
export const comPort = (...parameters) => [IAC, SB, COM_PORT, ...doubled(parameters), IAC, SE];
export const until = (check) => vi.waitFor(check, { timeout: 20_000, interval: 10 });

function circuitFor(format) {
  const { mobile, fixed } = createCircuit(parseCharacterFormat(format));
  return {
    fixed,
    uplink: mobile.fromParty,
    downlink: mobile.toParty,
    mobileSends: (symbols) => symbols.forEach((symbol) => mobile.fromParty.write(symbol)),
    mobileReads: (most = Infinity) =>
      Array.from({ length: Math.min(most, mobile.toParty.available) }, () => mobile.toParty.read()),
  };
}

/** A protocol without a socket, opened at time 0. `sent` gives what has gone out since it was last called. */
export function client(kind, { format = "8N1", parity = "strip", userRate = 9600 } = {}) {
  const circuit = circuitFor(format);
  const wire = [];
  const link = {
    backlog: 0,
    stalled: false,
    send(octets) {
      wire.push(...octets);
      if (link.stalled) link.backlog += octets.length;
    },
    ready: vi.fn(),
    incompatible: vi.fn(),
    note: vi.fn(),
  };
  const protocol = createHostProtocol({ kind, host: "h", port: 1, parity, userRate }, circuit.fixed, link);
  protocol.open(0);
  let now = 0;
  return {
    ...circuit,
    link,
    protocol,
    opening: wire.splice(0),
    hostSends: (...parts) => protocol.receive(Uint8Array.from(parts.flat())),
    sent(afterMs = 0) {
      protocol.step((now += afterMs));
      return wire.splice(0);
    },
  };
}

/** A leg on a real socket, with the test as its mobile. */
export function leg(context, kind, port, { format = "8N1", parity = "strip", userRate = 9600 } = {}) {
  const circuit = circuitFor(format);
  const events = { connected: vi.fn(), progress: vi.fn(), ended: vi.fn() };
  const host = new HostLeg({ kind, host: "127.0.0.1", port, parity, userRate }, circuit.fixed, events);
  const timer = setInterval(() => host.poll(performance.now()), 2);
  context.onTestFinished(() => {
    clearInterval(timer);
    host.close();
  });
  host.connect();
  const received = [];
  const read = () => {
    received.push(...circuit.mobileReads());
    return received;
  };
  return { ...circuit, ...events, host, read };
}

export async function listen(context, onConnection) {
  const server = createServer((socket) => {
    context.onTestFinished(() => socket.destroy());
    onConnection(socket.on("error", () => {}));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  context.onTestFinished(() => void server.close());
  return server.address().port;
}

export function scratchFolder(context) {
  const folder = mkdtempSync(join(tmpdir(), "iwf-host-"));
  context.onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Places one call with the built command. The mobile sends `input`, and hangs up once it has `expected` octets. */
export async function dial(context, route, input, expected, options = []) {
  const folder = scratchFolder(context);
  const file = join(folder, "iwf.yaml");
  const routes = [{ called: "1", ...route }];
  writeFileSync(
    file,
    JSON.stringify({ mobile: { mncc: "mncc" }, records: "calls", media: { workers: 1 }, routes }),
  );
  const iwf = resolve(import.meta.dirname, "../../dist/src/cli/main.js");
  const child = spawn(process.execPath, [iwf, "dial", "1", "-c", file, "--bearer", "71,0,0", ...options]);
  context.onTestFinished(() => void child.kill());
  const output = [];
  let said = "";
  child.stderr.on("data", (text) => (said += text));
  child.stdout.on("data", (octets) => {
    if (output.push(...octets) >= expected) child.stdin.end();
  });
  child.stdin.on("error", () => {}).write(Uint8Array.from(input));
  const [status] = await once(child, "close");
  return { status, output, said, record: JSON.parse(readFileSync(join(folder, "calls"), "utf8")) };
}
