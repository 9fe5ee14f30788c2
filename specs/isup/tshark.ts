import { execFileSync } from "node:child_process";
import { scratchFolder } from "../support/iwf.js";

/** For each UDP datagram, the `fields` that tshark finds in it, and its `remark` if it has one. */
export function dissect(datagrams, protocol, fields) {
  const cwd = scratchFolder();
  const run = (command, args, input) => execFileSync(command, args, { cwd, input, stdio: "pipe" }).toString();
  const dump = datagrams.map(
    (octets) => `0000 ${Buffer.from(octets).toString("hex").replace(/../g, "$& ")}\n`,
  );
  run("text2pcap", ["-4", "127.0.0.1,127.0.0.2", "-u", "5061,5061", "-", "in.pcap"], dump.join(""));
  const wanted = { ...fields, remark: "_ws.expert.message", malformed: "_ws.malformed" };
  const columns = Object.values(wanted).flatMap((field) => ["-e", field]);
  const output = run("tshark", [
    "-n",
    "-r",
    "in.pcap",
    "-d",
    `udp.port==5061,${protocol}`,
    "-T",
    "fields",
    ...columns,
  ]);
  return output
    .split("\n")
    .slice(0, -1)
    .map((line) => line.split("\t"))
    .map((values) =>
      Object.fromEntries(Object.keys(wanted).flatMap((name, i) => (values[i] ? [[name, values[i]]] : []))),
    );
}
