// Gives the C relay a copy of every packet that the gateway gets, at the same moment, and counts what comes back.
import { execFileSync } from "node:child_process";
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { join } from "node:path";
import { PolledSocket } from "../../dist/src/media/polled-socket.js";
import { folder, start } from "../sip/processes.js";
import { DRIVER, GATEWAY, until } from "./rig.js";

export async function startRelay(calls) {
  const program = join(folder, "relay");
  execFileSync("cc", ["-O2", "-o", program, join(import.meta.dirname, "relay.c")]);
  const stations = calls.flatMap(({ mobile, far }) => [mobile, far]);
  const sockets = stations.map(() => createSocket("udp4").bind(0, DRIVER));
  await Promise.all(sockets.map((socket) => once(socket, "listening")));
  const relay = start("relay", program, [GATEWAY, DRIVER, sockets.map((socket) => socket.address().port)]);
  await until(() => relay.log().includes("ready"), 5, "The relay did not start");

  const ports = relay.log().split(" ").map(Number);
  const packets = { sent: 0, returned: 0 };
  for (const [i, station] of stations.entries()) {
    const socket = new PolledSocket(sockets[i], () => packets.returned++);
    const to = { address: GATEWAY, port: ports[i] };
    station.mirror = { socket, send: (packet) => (packets.sent++, socket.send(packet, to)) };
  }
  function close() {
    for (const station of stations) station.mirror = undefined;
    for (const socket of sockets) socket.close();
    relay.kill();
  }
  return { pid: relay.pid, packets, close };
}
