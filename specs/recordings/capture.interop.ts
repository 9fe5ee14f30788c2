import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { readCapture } from "../../codecs/capture/index.js";
import { sharedData } from "../support/shared.js";
import { run, scratchFile, sharedFiles } from "./tools.js";

const scratch = scratchFile("capture");
const CALL = sharedData("osmocom/calls/mo-udi-t-9600.pcap");

function expectAsTshark(file) {
  const fields = "frame.time_epoch ip.src ipv6.src udp.srcport ip.dst ipv6.dst udp.dstport udp.payload".split(
    " ",
  );
  const args = [
    "-n",
    "-r",
    file,
    "-Y",
    "udp && !icmp",
    "-T",
    "fields",
    ...fields.flatMap((field) => ["-e", field]),
  ];
  const rows = String(run("tshark", args))
    .trim()
    .split("\n")
    .map((line) => line.split(/\t+/));
  const { datagrams, warnings } = readCapture(readFileSync(file));
  expect(warnings).toEqual([]);
  expect(
    datagrams.map((d) =>
      [d.source, d.sourcePort, d.destination, d.destinationPort, Buffer.from(d.payload).toString("hex")].join(
        " ",
      ),
    ),
  ).toEqual(rows.map((row) => row.slice(1).join(" ")));
  datagrams.forEach(({ timeMs }, i) => expect(timeMs).toBeCloseTo(rows[i][0] * 1000, 2));
}

test("every Osmocom capture reads as it does in tshark", () => {
  run("mergecap", ["-a", "-F", "pcap", "-w", scratch, ...sharedFiles("osmocom", ".pcap")]);
  expectAsTshark(scratch);
});

test.each(["pcap", "nsecpcap", "pcapng"])("a call saved by editcap as %s", (format) => {
  run("editcap", ["-F", format, CALL, scratch]);
  expectAsTshark(scratch);
});

test.each([
  "-F pcapng -4 192.0.2.1,192.0.2.2",
  "-F pcapng -6 2001:db8::1,2001:db8:0:1::",
  "-F pcap -l 101 -4 192.0.2.1,192.0.2.2",
  "-F pcap -l 229 -6 ::1,2001:db8::2",
])("text2pcap %s", (options) => {
  run("text2pcap", [...options.split(" "), "-u", "4000,5000", "-", scratch], "0000 01 02 03\n0000 04\n");
  expectAsTshark(scratch);
});

test.each(["pcap", "pcapng"])("a snap length set by editcap in %s is reported", (format) => {
  run("editcap", ["-F", format, "-s", "96", CALL, scratch]);
  const cut = String(run("tshark", ["-n", "-r", CALL, "-Y", "udp && frame.len > 96"]))
    .trim()
    .split("\n").length;
  expect(readCapture(readFileSync(scratch)).warnings).toEqual([
    `skipped ${cut} packets cut by the capture's snap length`,
  ]);
});
