/** Captures a test's own loopback ports with dumpcap, which needs root or CAP_NET_RAW, and reads them with tshark. */

import { execFile, spawn } from "node:child_process";
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { atEnd, scratchFolder } from "../support/iwf.js";
import { until } from "../support/until.js";

/** Whatever passes the ports from `first` to `last` is taken for SIP. */
export async function startCapture({ first, last }) {
  const file = join(scratchFolder(), "sip.pcapng");
  const args = ["-q", "-p", "-i", "lo", "-f", `portrange ${first}-${last}`, "-a", "duration:300", "-w", file];
  const child = spawn("dumpcap", args, { stdio: ["ignore", "ignore", "pipe"] });
  let stderr = "";
  child.stderr.on("data", (data) => (stderr += data));
  const closed = once(child, "close");
  atEnd(() => (child.kill("SIGKILL"), closed));
  await until(() => {
    if (child.exitCode !== null) throw new Error(`dumpcap cannot capture on loopback: ${stderr}`);
    return stderr.includes("File: ");
  }, "dumpcap");

  return {
    /** Sends `datagram` to the last port, and waits until it is in the file, with all that came before it. */
    async finish(datagram) {
      const socket = createSocket("udp4");
      await new Promise((resolve) => socket.send(datagram, last, "127.0.0.1", resolve));
      socket.close();
      await until(() => readFileSync(file).includes(datagram), "the capture's last packet");
      child.kill("SIGINT");
      await closed;
    },
    /** Gives the `fields` of each packet that `filter` lets through. */
    async read(filter, fields) {
      const decode = ["udp", "tcp"].flatMap((transport) => ["-d", `${transport}.port==${first}-${last},sip`]);
      const output = ["-T", "fields", ...fields.flatMap((field) => ["-e", field])];
      // A repeated segment is the kernel's doing, and would hide its message.
      const options = ["-o", "tcp.analyze_sequence_numbers:FALSE"];
      // It would note our own headers as unknown.
      for (const name of ["X-ISDN-Bearer", "X-GSM-Bearer"])
        options.push("-o", `uat:custom_sip_header_fields:"${name}","A bearer"`);
      const { stdout } = await promisify(execFile)("tshark", [
        ...["-n", "-r", file, ...options, ...decode, "-Y", filter, ...output],
      ]);
      return stdout
        .split("\n")
        .slice(0, -1)
        .map((line) => line.split("\t"));
    },
  };
}
