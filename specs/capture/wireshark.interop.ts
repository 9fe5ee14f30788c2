import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { beforeAll, expect, test } from "vitest";
import { addressOctets, concat, fileHeader, messageBlock, udpBlock } from "../../codecs/capture/write.js";
import { trunkCall } from "../faults/support.js";
import { openBench } from "../support/bench.js";
import { writeScratch } from "../support/iwf.js";
import { openPhone } from "../support/sip-phone.js";
import { until } from "../support/until.js";
import { startCapture } from "./support.js";

async function tshark(file, filter, ...fields) {
  const checks = ["-o", "ip.check_checksum:TRUE", "-o", "udp.check_checksum:TRUE"];
  const args = [
    "-n",
    "-r",
    file,
    ...checks,
    "-Y",
    filter,
    "-Tfields",
    ...fields.map((field) => `-e${field}`),
  ];
  const { stdout } = await promisify(execFile)("tshark", args, { maxBuffer: 1 << 26 });
  return stdout.split("\n").slice(0, -1);
}

/** tshark takes long to start, so one run gives every field of every packet. */
async function packetsOf(file, ...fields) {
  const lines = await tshark(file, "frame", ...fields);
  return lines.map((line) => Object.fromEntries(line.split("\t").map((value, i) => [fields[i], value])));
}

let phone, gateway, msc;
beforeAll(async () => {
  phone = await openPhone();
  ({ gateway, msc } = await openBench({
    trunks: { isdn: { peer: phone.peer, codecs: "CLEARMODE" } },
    routes: [{ called: "5*", to: "trunk:isdn" }],
  }));
});

test.concurrent.each([
  [["--user-data"], "500"],
  [[], "501"],
])("tshark dissects a call's SIP and all its RTP, unaided, with %j", async (flags, called) => {
  const capture = await startCapture(gateway, "--number", called, ...flags);
  const { call, far, expectExact } = await trunkCall(msc, phone, called);
  // By the gateway's own packets, on the leg that starts last.
  await until(() => far.packets.length > 250, "the time of the first RTCP report");
  await expectExact();
  const mobilePort = call.socket.address().port;
  await call.hangUp();
  expect((await capture.exited).code).toBe(0);

  const { file } = capture;
  const packets = await packetsOf(
    file,
    ...["_ws.col.Protocol", "frame.interface_name", "udp.dstport", "sip.CSeq.method", "sip.Status-Code"],
    ...["rtp.version", "rtp.seq", "rtp.payload", "rtcp.version"],
  );
  const having = (field) => packets.filter((packet) => packet[field]);
  const sip = having("sip.CSeq.method").map((each) =>
    `${each["sip.CSeq.method"]} ${each["sip.Status-Code"]}`.trim(),
  );
  expect([...new Set(sip)]).toEqual(["INVITE", "INVITE 200", "ACK", "BYE", "BYE 200"]);
  const rtp = packets.filter((packet) => packet["rtp.version"] === "2");
  const stream = (name) =>
    rtp
      .filter((packet) => packet["frame.interface_name"] === name)
      .map((packet) => Number(packet["rtp.seq"]));
  expect(stream("to answerer")).toEqual(far.packets.map(({ sequence }) => sequence));
  expect(stream("to caller").slice(0, call.downlink.length)).toEqual(
    call.downlink.map(({ sequence }) => sequence),
  );
  for (const name of ["from caller", "from answerer"]) expect(stream(name).length).toBeGreaterThan(20);
  // An empty one is shown as <MISSING>.
  expect(packets.filter((packet) => /^[\da-f]{2}/.test(packet["rtp.payload"]))).toHaveLength(
    flags.length > 0 ? rtp.length : 0,
  );
  // RFC 3550 11: a peer on an odd port gets no RTCP.
  const controlled = [far.port, mobilePort].filter((port) => port % 2 === 0);
  expect(new Set(having("rtcp.version").map((packet) => packet["udp.dstport"]))).toEqual(
    new Set(controlled.map((port) => `${port + 1}`)),
  );
  expect(packets[0]["_ws.col.Protocol"]).toBe("MNCC received SETUP_IND");
  // The media gateway's probe of one octet is no RTP, and is in the file if it came after the capture began.
  const faulty = "(_ws.malformed || _ws.expert.severity == error) && !(udp.length == 9)";
  expect(await tshark(file, faulty, "_ws.col.Info")).toEqual([]);
});

test.concurrent("tshark reads IPv6, and SIP that came over TCP, with their addresses and times", async () => {
  const place = (address, port) => ({ address: addressOctets(address), port });
  const sip = Buffer.from("OPTIONS sip:a SIP/2.0\r\nCSeq: 1 OPTIONS\r\nContent-Length: 0\r\n\r\n");
  const passage = { timeMs: 1_700_000_000_123.456, direction: "in" };
  const v6 = { source: place("2001:db8::1", 5060), destination: place("::ffff:192.0.2.1", 5070) };
  const v4 = { source: place("192.0.2.1", 40_000), destination: place("192.0.2.2", 5061) };
  const blocks = [v6, v4].map((ends) => messageBlock(passage, { dissector: "sip", ends }, sip));
  const file = writeScratch("a.pcapng", concat([fileHeader("test"), udpBlock(passage, v6, sip), ...blocks]));
  const fields = [
    "frame.time_epoch",
    "_ws.col.Source",
    "_ws.col.Destination",
    "udp.checksum.status",
    "exported_pdu.dst_port",
  ];
  expect(await tshark(file, 'sip.Method == "OPTIONS"', ...fields)).toEqual([
    "1700000000.123456000\t2001:db8::1\t::ffff:192.0.2.1\t1\t",
    "1700000000.123456000\t2001:db8::1\t::ffff:192.0.2.1\t\t5070",
    "1700000000.123456000\t192.0.2.1\t192.0.2.2\t\t5061",
  ]);
});
